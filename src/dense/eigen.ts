// The symmetric QR algorithm (Golub and Van Loan, "Matrix Computations", section 8.3), on whole rows and in slices.
// ml-matrix, the tests' reference, would add 18 kB to the gzipped bundle and cannot yield to an abort.
import { atOnce, type Pacer, type Steps } from '../support/pacer.js';
import { maxNorm } from './vector.js';

export interface Eigenpairs {
  values: number[];
  vectors: Float64Array[];
}

/** Z·A·Zᵀ as it becomes tridiagonal and then diagonal. */
class Reduction {
  readonly diagonal: Float64Array;
  /** Entry i couples rows i and i + 1. */
  readonly coupling: Float64Array;
  readonly Z: Float64Array[];

  /** Only the upper triangle of A is used, and its rows are overwritten by the reflections' vectors. */
  constructor(private readonly A: Float64Array[]) {
    this.diagonal = new Float64Array(A.length);
    this.coupling = new Float64Array(A.length);
    this.Z = A.map(() => new Float64Array(A.length));
  }

  /** Clears row i past its neighbour with the reflection I − vvᵀ. */
  reflect(i: number): void {
    const { A } = this;
    const k = A.length;
    const v = A[i];
    this.diagonal[i] = v[i];
    let squares = 0;
    for (let j = i + 1; j < k; j++) squares += v[j] * v[j];
    if (squares < 1e-280) {
      v.fill(0);
      return;
    }
    const length = v[i + 1] < 0 ? -Math.sqrt(squares) : Math.sqrt(squares);
    const weight = 1 / Math.sqrt(squares + length * v[i + 1]);
    this.coupling[i] = -length;
    v[i + 1] += length;
    for (let j = i + 1; j < k; j++) v[j] *= weight;
    // A ← A − vwᵀ − wvᵀ, with w = Av − (vᵀAv / 2)·v.
    const w = new Float64Array(k);
    let half = 0;
    for (let r = i + 1; r < k; r++) {
      w[r] += symmetricRow(A[r], r, v, w);
      half += (v[r] * w[r]) / 2;
    }
    for (let j = i + 1; j < k; j++) w[j] -= half * v[j];
    for (let r = i + 1; r < k; r++) updateRow(A[r], r, v, w);
  }

  /** Multiplies Z by the i-th reflection. They go in last to first, which keeps Z's leading rows empty. */
  accumulate(i: number): void {
    const { Z } = this;
    Z[i][i] = 1;
    for (let r = i + 1; r < Z.length; r++) reflectRow(Z[r], i + 1, this.A[i]);
  }

  /** Takes QR steps with Wilkinson's shift until row `last` is decoupled. Three are usual. */
  deflate(last: number): void {
    const { diagonal: d, coupling: e, Z } = this;
    for (let steps = 0; steps < 60; steps++) {
      let first = last;
      while (first > 0 && Math.abs(e[first - 1]) > 2 ** -53 * (Math.abs(d[first - 1]) + Math.abs(d[first])) + 1e-70)
        first--;
      if (first === last) return;
      const t = (d[last - 1] - d[last]) / (2 * e[last - 1]);
      let x = d[first] - d[last] + e[last - 1] / (t + (t < 0 ? -1 : 1) * Math.sqrt(t * t + 1));
      let bulge = e[first];
      for (let i = first; i < last; i++) {
        const h = Math.sqrt(x * x + bulge * bulge) || Math.hypot(x, bulge);
        const c = h === 0 ? 1 : x / h;
        const s = h === 0 ? 0 : bulge / h;
        if (i > first) e[i - 1] = h;
        const g = (d[i + 1] - d[i]) * s + 2 * c * e[i];
        d[i] += s * g;
        d[i + 1] -= s * g;
        x = e[i] = c * g - e[i];
        bulge = s * e[i + 1];
        if (i + 1 < last) e[i + 1] *= c;
        rotate(Z[i], Z[i + 1], c, s);
      }
    }
  }
}

/** Adds the mirror image of row r, times v[r], to w. Returns the product of the row itself with v. */
function symmetricRow(row: Float64Array, r: number, v: Float64Array, w: Float64Array): number {
  const vr = v[r];
  let sum = row[r] * vr;
  for (let j = r + 1; j < row.length; j++) {
    sum += row[j] * v[j];
    w[j] += row[j] * vr;
  }
  return sum;
}

function updateRow(row: Float64Array, r: number, v: Float64Array, w: Float64Array): void {
  const vr = v[r];
  const wr = w[r];
  for (let j = r; j < row.length; j++) row[j] -= vr * w[j] + wr * v[j];
}

function reflectRow(row: Float64Array, from: number, v: Float64Array): void {
  let sum = 0;
  for (let j = from; j < row.length; j++) sum += row[j] * v[j];
  for (let j = from; j < row.length; j++) row[j] -= sum * v[j];
}

/** (p, q) ← (cp + sq, cq − sp). */
export function rotate(p: Float64Array, q: Float64Array, c: number, s: number): void {
  for (let j = 0; j < p.length; j++) {
    const a = p[j];
    const b = q[j];
    p[j] = c * a + s * b;
    q[j] = c * b - s * a;
  }
}

/** Yields after every O(k²) operations. */
function* decompose(a: Float64Array, k: number): Steps<Eigenpairs> {
  const size = maxNorm(a) || 1;
  const A = Array.from({ length: k }, () => new Float64Array(k));
  for (let i = 0; i < k; i++) for (let j = i; j < k; j++) A[i][j] = (a[i * k + j] / size + a[j * k + i] / size) / 2;
  const reduction = new Reduction(A);
  for (let i = 0; i < k; i++) yield reduction.reflect(i);
  for (let i = k - 1; i >= 0; i--) yield reduction.accumulate(i);
  for (let i = k - 1; i > 0; i--) yield reduction.deflate(i);
  const { diagonal, Z } = reduction;
  const order = Z.map((_, i) => i).sort((i, j) => diagonal[i] - diagonal[j]);
  return { values: order.map((i) => diagonal[i] * size), vectors: order.map((i) => Z[i]) };
}

/** Eigenvalues, ascending, and orthonormal eigenvectors of the symmetric part of a row-major k×k matrix. */
export function symmetricEigen(a: Float64Array, k: number): Eigenpairs {
  return atOnce(decompose(a, k));
}

/** `symmetricEigen` for a k of some hundreds, which takes long enough that it must yield. */
export async function pacedEigen(a: Float64Array, k: number, pacer: Pacer): Promise<Eigenpairs> {
  return k > 100 ? pacer.run(decompose(a, k)) : symmetricEigen(a, k);
}
