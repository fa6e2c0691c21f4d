// What the pivots say about the eigenvalues, and whether that can be believed.
import { axpy, norm } from '../dense/vector.js';
import type { CsrMatrix } from '../sparse/csr.js';
import { multiplying } from '../sparse/products.js';
import { multiplyBy } from '../sparse/scaling.js';
import type { Steps } from '../support/pacer.js';
import { randomVector } from '../support/random.js';
import { contracts, testVector } from './contraction.js';
import type { FactorPrecision } from './factorisation.js';
import { type Segment, Sweep } from './segment.js';
import type { Supernodes } from './supernodes.js';

/**
 * A pivot is zero below this share of the sums that made it. In f64 that is 16ε, so as to miss no null vector. In f32 it
 * is ε/4: there a zero says nothing, and a pivot with one good digit still preconditions.
 */
const NOISE = { single: 2 ** -25, double: 2 ** -48 };
/** The random vectors from which the rows of L⁻¹ are measured. A first look takes one, and allows for its bad luck. */
const PROBES = 4;
const BAD_LUCK = 1000;
/** If a row of L⁻¹ is longer than this, nothing of a vector is left after a solve. */
const EXPLOSIVE = 1e12;

/** The eigenvalues of each sign in D, the rows of its zero pivots, and the smallest magnitude among its other blocks. */
function census({ segments }: Supernodes) {
  const zeroRows: number[] = [];
  let [negative, smallest] = [0, Number.POSITIVE_INFINITY];
  for (const { pivots, rows } of segments) {
    for (let k = 0; k < rows.length; k++) {
      const a = pivots[2 * k];
      const b = pivots[2 * k + 1];
      if (b !== 0) {
        const c = pivots[2 * ++k];
        negative += (a / b) * (c / b) < 1 ? 1 : a < 0 ? 2 : 0;
        smallest = Math.min(smallest, Math.max(Math.abs(a), Math.abs(b), Math.abs(c)));
      } else if (a === 0) zeroRows.push(rows[k]);
      else {
        if (a < 0) negative++;
        smallest = Math.min(smallest, Math.abs(a));
      }
    }
  }
  return { negative, zeroRows, smallest };
}

/** For the row of each pivot, an estimate of Σ weightᵢ·vᵢ², where v is its row of L⁻¹. The weights are 1 by default. */
function* rowLengths(L: Supernodes, count: number, weights?: Float64Array): Steps<Float64Array> {
  const probes = Array.from({ length: count }, (_, seed) => randomVector(L.size, seed, -1, 1));
  if (weights) for (const probe of probes) for (let i = 0; i < L.size; i++) probe[i] *= Math.sqrt(weights[i]);
  yield* L.apply([Sweep.forward], probes);
  const lengths = probes[0];
  for (let i = 0; i < L.size; i++) {
    let sum = 0;
    for (let v = 0; v < count; v++) sum += probes[v][i] * probes[v][i];
    lengths[i] = Math.max((3 * sum) / count, weights ? weights[i] : 1);
  }
  return lengths;
}

/** The pivots whose whole block is at most `small`, and at most `level` times its lengths. */
function pivotsBelow({ pivots, rows }: Segment, lengths: Float64Array, level: number, small: number): number[] {
  const isBelow = (entry: number, length: number) => Math.abs(entry) <= Math.min(small, level * length);
  const found: number[] = [];
  for (let k = 0; k < rows.length; k++) {
    const below = isBelow(pivots[2 * k], lengths[rows[k]]);
    const beside = pivots[2 * k + 1];
    if (beside === 0) {
      if (below && pivots[2 * k] !== 0) found.push(k);
      continue;
    }
    k++;
    const across = Math.sqrt(lengths[rows[k - 1]] * lengths[rows[k]]);
    if (below && isBelow(beside, across) && isBelow(pivots[2 * k], lengths[rows[k]])) found.push(k - 1, k);
  }
  return found;
}

/** About the diagonal of L|D|Lᵀ. */
function* magnitudes(L: Supernodes): Steps<Float64Array> {
  const sums = new Float64Array(L.size);
  for (const segment of L.segments) {
    const { pivots, pivotCount } = segment;
    const sizes = new Float64Array(pivotCount);
    for (let k = 0; k < pivotCount; k++) {
      sizes[k] = Math.abs(pivots[2 * k]) + Math.abs(pivots[2 * k + 1]) + (k > 0 ? Math.abs(pivots[2 * k - 1]) : 0);
    }
    yield* segment.addSquares(sizes, sums);
  }
  return sums;
}

/**
 * Makes zero pivots of those that rounding errors explain. Pivot k is vᵀSv for row k of L⁻¹, so its error is about
 * ε·Σ gᵢvᵢ², where g is the diagonal of L|D|Lᵀ. A tiny pivot that came about without cancellation is left alone.
 * Then counts them. A zero pivot is `misplaced` in a row where its null vector all but vanishes, as lax pivoting allows.
 */
export function* judgePivots(L: Supernodes, precision: FactorPrecision) {
  const [level, small] = [NOISE[precision], Math.sqrt(NOISE[precision])];
  let counts = census(L);
  if (counts.zeroRows.length === 0 && counts.smallest > small) return { ...counts, misplaced: false };
  const lengths = yield* rowLengths(L, 1);
  if (L.segments.some((segment) => pivotsBelow(segment, lengths, BAD_LUCK * level, small).length > 0)) {
    const weighted = yield* rowLengths(L, PROBES, yield* magnitudes(L));
    for (const segment of L.segments) for (const k of pivotsBelow(segment, weighted, level, small)) segment.annul(k);
    counts = census(L);
  }
  return { ...counts, misplaced: counts.zeroRows.length > 0 && lengths.some((length) => !(length < EXPLOSIVE ** 2)) };
}

/** Whether S passes for having the inertia of its factor, where both get a 1 on the diagonal for each zero pivot. */
export function* certify(L: Supernodes, A: CsrMatrix, scale: Float64Array, zeroRows: number[]): Steps<boolean> {
  const [x, z] = [testVector(L.size), new Float64Array(L.size)];
  for (const norms: number[] = []; ; ) {
    z.set(x);
    const [y] = yield* multiplying(A, [multiplyBy(scale, z)]);
    multiplyBy(scale, y);
    for (const i of zeroRows) y[i] += x[i];
    yield* L.apply([Sweep.divided, Sweep.backward], [y]);
    axpy(-1, y, x);
    norms.push(norm(x));
    const verdict = contracts(norms);
    if (verdict !== undefined) return verdict;
  }
}
