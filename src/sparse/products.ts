// Products on the host, for true residuals. Each row is summed from left to right, as `multiply` does.
import { Pacer, type Steps } from '../support/pacer.js';
import { Team } from '../support/team.js';
import type { CsrMatrix } from './csr.js';
import { SLICE_ROWS, slicesOf, withKernels } from './stream.js';

/** The most vectors in one pass over A. */
const BLOCK = 8;

const ignore = () => {};

/** A times each of some vectors, in one pass. */
export function multiplying(A: CsrMatrix, xs: Float64Array[], threads?: number): Steps<Float64Array[]> {
  return withKernels(function* (heap, kernels) {
    const team = new Team(heap, threads);
    const groups = Math.ceil(xs.length / 4);
    const isAlone = xs.length === 1;
    const lanes = isAlone ? 1 : 4 * groups;
    const [x, y] = [A.cols, SLICE_ROWS].map((length) => heap.allocate(8 * length * lanes));
    const passing = isAlone ? x : heap.allocateDirty(8 * A.cols);
    for (const [k, vector] of xs.entries()) {
      heap.f64(passing, A.cols).set(vector);
      if (!isAlone) kernels.interleave(passing, A.cols, x + 32 * A.cols * (k >> 2) + 8 * (k & 3));
      yield;
    }
    const ys = xs.map(() => new Float64Array(A.rows));
    for (const slice of slicesOf(A, heap)) {
      const [from, to] = slice;
      if (isAlone) kernels.multiplyOne(...slice, x, y);
      else team.spread(kernels.multiplyFour, groups, ...slice, A.cols, x, y);
      for (const [k, product] of ys.entries()) product.set(heap.f64(y + 8 * k * (to - from), to - from), from);
      yield;
    }
    return ys;
  });
}

/** The function x ↦ Ax. Products that are asked for before the first of them is awaited share a pass over A. Passes take turns. */
export function multiplierOf(A: CsrMatrix, threads?: number): (x: Float64Array) => Promise<Float64Array> {
  let open: { xs: Float64Array[]; ys: Promise<Float64Array[]> } | undefined;
  let latest: Promise<unknown> = Promise.resolve();
  const pass = async (xs: Float64Array[], before: Promise<unknown>) => {
    await before;
    if (open?.xs === xs) open = undefined;
    return new Pacer().run(multiplying(A, xs, threads));
  };
  return async (x) => {
    if (!open || open.xs.length === BLOCK) {
      const xs: Float64Array[] = [];
      open = { xs, ys: pass(xs, latest) };
      latest = open.ys.then(ignore, ignore);
    }
    const k = open.xs.push(x) - 1;
    return (await open.ys)[k];
  };
}

/** Sets product = Ax and magnitude = |A||x|. */
export function productWithMagnitude(
  { rows, rowPtr, colIdx, values }: CsrMatrix,
  x: Float64Array,
  [product, magnitude]: Float64Array[],
): Float64Array[] {
  for (let i = 0; i < rows; i++) {
    let sum = 0;
    let size = 0;
    for (let p = rowPtr[i], end = rowPtr[i + 1]; p < end; p++) {
      const term = values[p] * x[colIdx[p]];
      sum += term;
      size += Math.abs(term);
    }
    product[i] = sum;
    magnitude[i] = size;
  }
  return [product, magnitude];
}
