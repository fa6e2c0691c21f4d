// Products on the host, for true residuals. Each row is summed from left to right, as `multiply` does.
import { Pacer, type Steps } from '../support/pacer.js';
import type { CsrMatrix } from './csr.js';
import { type Passes, passingOver } from './passes.js';

/** The most vectors in one pass over A. */
const BLOCK = 8;

const ignore = () => {};

/** The address of A times each vector, one after the other. */
function* productsOf(passes: Passes, xs: Float64Array[]): Steps<number> {
  const { A, heap, kernels } = passes;
  const passing = passes.copy(xs[0]);
  const groups = Math.ceil(xs.length / 4);
  const y = passes.room(8 * A.rows * (xs.length === 1 ? 1 : 4 * groups));
  if (xs.length === 1) yield* passes.share(kernels.multiplyOne, [passing, y]);
  else {
    const x = passes.zeros(32 * A.cols * groups);
    for (const [k, vector] of xs.entries()) {
      heap.f64(passing, A.cols).set(vector);
      kernels.interleave(passing, A.cols, x + 32 * A.cols * (k >> 2) + 8 * (k & 3));
      yield;
    }
    yield* passes.share(kernels.multiplyFour, [groups, A.rows, A.cols, x, y], groups);
  }
  return y;
}

/** A times each of some vectors, in one pass. */
export function multiplying(A: CsrMatrix, xs: Float64Array[], threads?: number): Steps<Float64Array[]> {
  function* work(passes: Passes) {
    const y = yield* productsOf(passes, xs);
    return xs.map((_, k) => passes.vector(y + 8 * k * A.rows));
  }
  return passingOver(A, work, threads);
}

/**
 * Ax and |A||x|, as from `productWithMagnitude`, but with exact sums, and quicker on all but a small matrix. `withSums`,
 * the second also allows for the error that a plain loop makes in a long row.
 */
export function multiplyingWithMagnitude(A: CsrMatrix, x: Float64Array, withSums = false): Steps<Float64Array[]> {
  return passingOver(A, function* (passes) {
    const [y, terms] = [passes.room(8 * A.rows), passes.room(8 * A.rows)];
    yield* passes.share(passes.kernels.multiplyWithTerms, [passes.copy(x), y, terms, Number(withSums)]);
    return [passes.vector(y), passes.vector(terms)];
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
