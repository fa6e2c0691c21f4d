// The complex Schur form of a small matrix, by plane rotations alone. Arnoldi's restarts need Schur vectors in a
// chosen order, which no real eigensolver gives.

import { abs, argument, type Complex, complex, minus, over, plus, polar, scaled, times } from './complex.js';

const MAX_SWEEPS = 100;

/** A dense square complex matrix. */
export class Dense {
  constructor(
    readonly size: number,
    private readonly re = new Float64Array(size * size),
    private readonly im = new Float64Array(size * size),
  ) {}

  at(i: number, j: number): Complex {
    return complex(this.re[i * this.size + j], this.im[i * this.size + j]);
  }

  set(i: number, j: number, value: Complex): void {
    this.re[i * this.size + j] = value.re;
    this.im[i * this.size + j] = value.im;
  }

  /** The entries of column j from row `from` up to row `to`. */
  column(j: number, from: number, to: number): Complex[] {
    return Array.from({ length: to - from }, (_, i) => this.at(from + i, j));
  }

  /** Rows k and k + 1 are multiplied from the left by [c s; −s̄ c]. */
  rotateRows(k: number, c: number, s: Complex): void {
    this.rotate(k * this.size, this.size, 1, c, s.re, s.im);
  }

  /** Columns k and k + 1 are multiplied from the right by that matrix's inverse. */
  rotateColumns(k: number, c: number, s: Complex): void {
    this.rotate(k, 1, this.size, c, s.re, -s.im);
  }

  private rotate(first: number, partner: number, stride: number, c: number, sr: number, si: number): void {
    const { re, im, size } = this;
    for (let count = 0, p = first, q = first + partner; count < size; count++, p += stride, q += stride) {
      const xr = re[p];
      const xi = im[p];
      re[p] = c * xr + sr * re[q] - si * im[q];
      im[p] = c * xi + sr * im[q] + si * re[q];
      re[q] = c * re[q] - sr * xr - si * xi;
      im[q] = c * im[q] - sr * xi + si * xr;
    }
  }
}

/**
 * T ← UᴴTU, so that the block of rows and columns from `from` up to `to` is upper triangular, with eigenvalues of
 * falling magnitude. The rest of those rows and columns follows. Returns U, or nothing if the QR iteration fails.
 */
export function orderedSchur(T: Dense, from: number, to: number): Dense | undefined {
  const U = new Dense(T.size);
  for (let i = 0; i < T.size; i++) U.set(i, i, complex(1));
  /** The similarity in the plane (k, k + 1) that takes (x, y) to (·, 0). */
  const turn = (k: number, x: Complex, y: Complex) => {
    if (y.re === 0 && y.im === 0) return;
    const length = Math.hypot(x.re, x.im, y.re, y.im);
    const [c, s] = [abs(x) / length, polar(abs(y) / length, argument(x) - argument(y))];
    T.rotateRows(k, c, s);
    T.rotateColumns(k, c, s);
    U.rotateColumns(k, c, s);
  };
  const annihilate = (i: number, j: number) => {
    turn(i - 1, T.at(i - 1, j), T.at(i, j));
    T.set(i, j, complex(0));
  };

  for (let j = from; j < to; j++) for (let i = to - 1; i > j + 1; i--) annihilate(i, j);
  for (let last = to - 1, sweeps = 0; last > from; ) {
    const first = unreducedFrom(T, from, last);
    if (first === last) [last, sweeps] = [last - 1, 0];
    else if (++sweeps > MAX_SWEEPS) return undefined;
    else {
      turn(first, minus(T.at(first, first), shiftFor(T, last, sweeps)), T.at(first + 1, first));
      for (let i = first + 2; i <= last; i++) annihilate(i, i - 2);
    }
  }
  for (let next = from + 1; next < to; next++) {
    for (let k = next - 1; k >= from && abs(T.at(k, k)) < abs(T.at(k + 1, k + 1)); k--) {
      const gap = minus(T.at(k + 1, k + 1), T.at(k, k));
      turn(k, T.at(k, k + 1), gap);
      T.set(k + 1, k, complex(0));
    }
  }
  return U;
}

/** The first row of the Hessenberg block that ends at `last`. The negligible entry before it is set to zero. */
function unreducedFrom(T: Dense, from: number, last: number): number {
  for (let k = last; k > from; k--) {
    if (abs(T.at(k, k - 1)) <= Number.EPSILON * (abs(T.at(k, k)) + abs(T.at(k - 1, k - 1)))) {
      T.set(k, k - 1, complex(0));
      return k;
    }
  }
  return from;
}

/** Wilkinson's shift: the eigenvalue of the last 2×2 block nearer its last entry. Every tenth one breaks cycles. */
function shiftFor(T: Dense, last: number, sweeps: number): Complex {
  const corner = T.at(last, last);
  if (sweeps % 10 === 0) return plus(corner, polar(abs(T.at(last, last - 1)), sweeps));
  const half = scaled(0.5, minus(T.at(last - 1, last - 1), corner));
  const square = plus(times(half, half), times(T.at(last - 1, last), T.at(last, last - 1)));
  const root = polar(Math.sqrt(abs(square)), argument(square) / 2);
  const [a, b] = [plus(half, root), minus(half, root)];
  return plus(corner, abs(a) < abs(b) ? a : b);
}

/**
 * The eigenvector of the upper triangular T for its entry (k, k), as its first k + 1 entries. Where both a coupling
 * and the gap to an earlier eigenvalue are below `noise`, the two are copies, and their vectors are kept apart.
 */
export function triangularEigenvector(T: Dense, k: number, noise: number): Complex[] {
  const y = Array.from({ length: k + 1 }, () => complex(1));
  for (let i = k - 1; i >= 0; i--) {
    let coupling = complex(0);
    for (let j = i + 1; j <= k; j++) coupling = plus(coupling, times(T.at(i, j), y[j]));
    const gap = minus(T.at(k, k), T.at(i, i));
    if (abs(gap) <= noise && abs(coupling) <= noise) y[i] = complex(0);
    else y[i] = over(coupling, abs(gap) > 0 ? gap : complex(Number.EPSILON * noise));
  }
  return y;
}
