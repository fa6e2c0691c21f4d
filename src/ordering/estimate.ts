// The size of a complete factor, predicted in one pass over the pattern, before any ordering. The graph is cut into
// domains of about as many rows each, however it is graded. Joining them two by two is a nested dissection from the
// bottom up, whose separators are the faces between them.
import type { CsrMatrix } from '../sparse/csr.js';
import { type Passes, passingOver } from '../sparse/passes.js';
import type { Pacer, Steps } from '../support/pacer.js';
import { longestSparseRow } from './dense.js';
import code from './estimate.wasm';

/** The exports of wasm/ordering/estimate.ts, where they are described. */
interface Kernels {
  tableBytes(domains: number): number;
  begin(
    rows: number,
    rowPtr: number,
    colIdx: number,
    longest: number,
    domains: number,
    table: number,
    work: number,
  ): void;
  grow(most: number): number;
  countFlops(): number;
  coupled: { value: number };
  entries: { value: number };
}

export interface FactorSize {
  /** The entries of L below its diagonal. */
  entries: number;
  /** Multiplications and additions, each counted. */
  flops: number;
}

const MOST_DOMAINS = 128;
/** The flops after the better ordering over those counted here, in the mean over grids and meshes of all kinds. */
const CALIBRATION = 4;

/** Columns of one length would have √(flops·rows) entries. Real factors have from 0.4 to 0.9 of that. */
export const sizeFromFlops = (flops: number, rows: number): FactorSize => ({
  flops,
  entries: 0.65 * Math.sqrt(flops * rows),
});

function* estimating(passes: Passes): Steps<FactorSize> {
  const { A } = passes;
  const [{ rows }, entries] = [A, A.colIdx.length];
  const kernels = passes.heap.link<Kernels>(code);
  // A domain should hold a row's neighbours twice over.
  const domains = Math.min(MOST_DOMAINS, Math.ceil(rows ** 2 / (2 * entries + 1)));
  const [rowPtr, colIdx] = [yield* passes.whole('rowPtr'), yield* passes.whole('colIdx')];
  kernels.begin(
    rows,
    rowPtr,
    colIdx,
    longestSparseRow(A),
    domains,
    passes.zeros(kernels.tableBytes(domains)),
    passes.room(8 * rows),
  );
  while (kernels.grow(passes.step)) yield;
  // Parts without a seed are taken to be like the others. Even a factor without fill has half of a row in each column.
  const counted =
    (kernels.countFlops() * entries) / Math.max(1, kernels.entries.value) + entries ** 2 / (4 * rows || 1);
  return sizeFromFlops(CALIBRATION * counted, kernels.coupled.value);
}

/**
 * On grids and meshes, graded or not, the flops are within about a factor of 2 of those after the better ordering. On a
 * network with hubs they can be far too many, and on a hundred or more separate bodies too few.
 */
export function estimateFactor(A: CsrMatrix, pacer: Pacer): Promise<FactorSize> {
  return pacer.run(passingOver(A, estimating));
}
