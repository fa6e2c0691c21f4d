// Products on the host, for true residuals. Each row is summed from left to right, as `multiply` does.
import { Pacer, type Steps } from '../support/pacer.js';
import { Team } from '../support/team.js';
import type { CsrMatrix } from './csr.js';
import { SLICE_ROWS, slicesOf, withKernels } from './stream.js';

/** The most vectors in one pass over A. */
const BLOCK = 8;

function multiplying(A: CsrMatrix, xs: Float64Array[], threads?: number): Steps<Float64Array[]> {
  return withKernels(function* (heap, kernels) {
    const team = new Team(heap, threads);
    const [x, y] = [A.cols, SLICE_ROWS].map((length) => heap.allocateDirty(8 * length * xs.length));
    for (const [k, vector] of xs.entries()) heap.f64(x + 8 * k * A.cols, A.cols).set(vector);
    const ys = xs.map(() => new Float64Array(A.rows));
    for (const slice of slicesOf(A, heap)) {
      const [from, to] = slice;
      team.spread(kernels.multiplyRows, xs.length, ...slice, A.cols, x, y);
      for (const [k, product] of ys.entries()) product.set(heap.f64(y + 8 * k * (to - from), to - from), from);
      yield;
    }
    return ys;
  });
}

/** The function x ↦ Ax. Products that are asked for before the first of them is awaited share their passes over A. */
export function multiplierOf(A: CsrMatrix, threads?: number): (x: Float64Array) => Promise<Float64Array> {
  let open: { xs: Float64Array[]; ys: Promise<Float64Array[]> } | undefined;
  const pass = async (xs: Float64Array[]) => {
    await undefined;
    if (open?.xs === xs) open = undefined;
    return new Pacer().run(multiplying(A, xs, threads));
  };
  return async (x) => {
    if (!open || open.xs.length === BLOCK) {
      const xs: Float64Array[] = [];
      open = { xs, ys: pass(xs) };
    }
    const k = open.xs.push(x) - 1;
    return (await open.ys)[k];
  };
}
