// A small real matrix in Hessenberg form, which gives its eigenvalues, and a shifted solve for any shift in O(m²).
// ml-matrix, the tests' reference, always forms every eigenvector as well, and cannot yield to an abort.

import type { Pacer } from '../support/pacer.js';
import { abs, type Complex, complex, minus, over, parts, times } from './complex.js';
import { axpy, maxNorm, norm, scale } from './vector.js';

const MAX_STEPS = 300;

/** Turns x into the v for which I − vvᵀ takes x to a multiple of its first axis, and returns that multiple. */
function makeReflection(x: Float64Array): number {
  const length = x[0] < 0 ? -norm(x) : norm(x);
  if (length === 0) return 0;
  scale(1 / length, x)[0] += 1;
  scale(1 / Math.sqrt(x[0]), x);
  return -length;
}

/** Applies I − vvᵀ to the last entries of x. */
function reflect(v: Float64Array, x: Float64Array): void {
  const first = x.length - v.length;
  // Two sums, so that an addition need not wait for the one before.
  let even = v.length % 2 === 1 ? v[0] * x[first] : 0;
  let odd = 0;
  for (let i = v.length % 2; i < v.length; i += 2) {
    even += v[i] * x[first + i];
    odd += v[i + 1] * x[first + i + 1];
  }
  const weight = even + odd;
  for (let i = 0; i < v.length; i++) x[first + i] -= weight * v[i];
}

/** One of Francis's QR steps on the block from `first` to `last`, with two shifts that are real or conjugate. */
function doubleStep(H: Float64Array[], first: number, last: number, [one, other]: Complex[]): void {
  const [left, right] = [H[first], H[first + 1]];
  // The shifts are subtracted first: in a cluster, a sum of their products would be nothing but rounding.
  const v = Float64Array.of(
    (left[first] - one.re) * (left[first] - other.re) - one.im * other.im + right[first] * left[first + 1],
    left[first + 1] * (left[first] - one.re + (right[first + 1] - other.re)),
    left[first + 1] * right[first + 2],
  );
  for (let k = first; k < last; k++) {
    // The last reflection has two entries: its third is 0, and falls on the second's place before that is written.
    const third = Math.min(k + 2, last);
    for (let i = 0; k > first && i < 3; i++) v[i] = k + i > last ? 0 : H[k - 1][k + i];
    const head = makeReflection(v);
    if (k > first) H[k - 1].fill(0, k, third + 1)[k] = head;
    const a = v[0];
    const b = v[1];
    const c = v[2];
    for (let j = k; j <= last; j++) {
      const column = H[j];
      const weight = a * column[k] + b * column[k + 1] + c * column[third];
      column[third] -= weight * c;
      column[k + 1] -= weight * b;
      column[k] -= weight * a;
    }
    const p = H[k];
    const q = H[k + 1];
    const r = H[third];
    for (let i = first, end = Math.min(k + 3, last); i <= end; i++) {
      const weight = a * p[i] + b * q[i] + c * r[i];
      r[i] -= weight * c;
      q[i] -= weight * b;
      p[i] -= weight * a;
    }
  }
}

/** The eigenvalues of the 2×2 block that ends at `last`. */
function cornerValues(H: Float64Array[], last: number): Complex[] {
  const [a, d] = [H[last - 1][last - 1], H[last][last]];
  const square = ((a - d) / 2) ** 2 + H[last][last - 1] * H[last - 1][last];
  const [mean, root] = [(a + d) / 2, Math.sqrt(Math.abs(square))];
  return [root, -root].map((offset) => (square < 0 ? complex(mean, offset) : complex(mean + offset)));
}

const entryOf = (x: Float64Array, i: number) => complex(x[i], x[(x.length >> 1) + i]);

function setEntry(x: Float64Array, i: number, { re, im }: Complex): void {
  x[i] = re;
  x[(x.length >> 1) + i] = im;
}

/** y −= a·x in the first `count` entries of complex vectors. */
function subtractLeading({ re, im }: Complex, x: Float64Array, y: Float64Array, count: number): void {
  for (let i = 0, m = x.length >> 1; i < count; i++) {
    const u = x[i];
    const v = x[m + i];
    y[i] -= re * u - im * v;
    y[m + i] -= re * v + im * u;
  }
}

/** H = UᵀTU. Matrices are lists of columns. */
export class Hessenberg {
  private readonly negligible: number;

  private constructor(
    private readonly H: Float64Array[],
    private readonly reflections: Float64Array[],
  ) {
    this.negligible = Number.EPSILON * Math.max(0, ...H.map(maxNorm));
  }

  /** H takes the place of T. */
  static async of(T: Float64Array[], pacer: Pacer): Promise<Hessenberg> {
    const reflections: Float64Array[] = [];
    for (let j = 0; j < T.length - 2; j++) {
      const v = T[j].slice(j + 1);
      T[j].fill(0, j + 1)[j + 1] = makeReflection(v);
      const later = T.slice(j + 1);
      const image = new Float64Array(T.length);
      for (let i = 0; i < v.length; i++) axpy(v[i], later[i], image);
      for (let i = 0; i < v.length; i++) {
        axpy(-v[i], image, later[i]);
        reflect(v, later[i]);
      }
      reflections.push(v);
      if (pacer.due()) await pacer.pause();
    }
    return new Hessenberg(T, reflections);
  }

  /** x ← Uᵀx, and returns x. */
  inward(x: Float64Array): Float64Array {
    for (const v of this.reflections) reflect(v, x);
    return x;
  }

  /** x ← Ux, and returns x. */
  outward(x: Float64Array): Float64Array {
    for (let j = this.reflections.length - 1; j >= 0; j--) reflect(this.reflections[j], x);
    return x;
  }

  /** Nothing if the QR iteration fails. */
  async eigenvalues(pacer: Pacer): Promise<Complex[] | undefined> {
    const H = this.H.map((column) => column.slice());
    const values: Complex[] = [];
    for (let last = H.length - 1, steps = 0; last >= 0; ) {
      let first = last;
      while (first > 0 && !(Math.abs(H[first - 1][first]) <= this.negligible)) first--;
      if (first >= last - 1) {
        values.push(...(first === last ? [complex(H[last][last])] : cornerValues(H, last)));
        [last, steps] = [first - 1, 0];
        continue;
      }
      if (++steps > MAX_STEPS) return undefined;
      // Every tenth pair of shifts is moved, which breaks cycles.
      const move = steps % 10 === 0 ? Math.sin(steps) * H[last - 1][last] : 0;
      doubleStep(
        H,
        first,
        last,
        cornerValues(H, last).map(({ re, im }) => complex(re + move, im)),
      );
      if (pacer.due()) await pacer.pause();
    }
    return values;
  }

  /**
   * Overwrites each complex b with (I + βH)⁻¹b. From the last row up, one of two columns clears the other's last
   * entry and is used at once, so no factor is stored.
   */
  solve(beta: Complex, bs: Float64Array[]): void {
    const m = this.H.length;
    const tiny = complex(this.negligible * abs(beta) || Number.EPSILON);
    const steps: { multiplier: Complex; exchanged: boolean }[] = [];
    let [pivot, other] = [
      this.shiftedColumn(beta, m - 1, new Float64Array(2 * m)),
      new Float64Array(2 * m) as Float64Array,
    ];
    for (let j = m - 1; j >= 0; j--) {
      this.shiftedColumn(beta, j - 1, other);
      const exchanged = abs(entryOf(other, j)) > abs(entryOf(pivot, j));
      if (exchanged) [pivot, other] = [other, pivot];
      const divisor = abs(entryOf(pivot, j)) > tiny.re ? entryOf(pivot, j) : tiny;
      steps[j] = { multiplier: over(entryOf(other, j), divisor), exchanged };
      subtractLeading(steps[j].multiplier, pivot, other, j);
      for (const b of bs) {
        setEntry(b, j, over(entryOf(b, j), divisor));
        subtractLeading(entryOf(b, j), pivot, b, j);
      }
      [pivot, other] = [other, pivot];
    }
    for (const b of bs) {
      for (let j = 1; j < m; j++) {
        const ofOther = entryOf(b, j - 1);
        const ofPivot = minus(entryOf(b, j), times(steps[j].multiplier, ofOther));
        setEntry(b, j - 1, steps[j].exchanged ? ofPivot : ofOther);
        setEntry(b, j, steps[j].exchanged ? ofOther : ofPivot);
      }
    }
  }

  /** Sets `target` to column j of I + βH, down to its last entry. Column −1 is zero. */
  private shiftedColumn(beta: Complex, j: number, target: Float64Array): Float64Array {
    if (j < 0) return target.fill(0);
    const [column, { re, im }] = [this.H[j], parts(target)];
    for (let i = Math.min(j + 1, column.length - 1); i >= 0; i--) {
      re[i] = beta.re * column[i];
      im[i] = beta.im * column[i];
    }
    re[j] += 1;
    return target;
  }
}
