import { type CsrMatrix, transpose } from '../../../sparse/csr.js';
import type { Factor } from '../../../sparse/factor.js';
import type { Pacer } from '../../../support/pacer.js';
import { type Blocking, MAX_BLOCK_ROWS } from '../shared-device.js';
import { type Blocks, mergeLevels } from './blocks.js';
import { type Levels, levelsOf, mergedSteps } from './levels.js';
import { NO_LINK, RowWriter, type Schedule } from './rows.js';

/** The dependent steps of one triangular solve that frugal merging aims at. */
const TARGET_STEPS = 280;

/** Calls `visit` with the column and the value, rounded to f32, of each entry in row k of D⁻¹. */
function eachPivot(F: Factor, k: number, visit: (column: number, value: number) => void): void {
  if (k > 0 && F.inverseCoupling[k - 1]) visit(k - 1, Math.fround(F.inverseCoupling[k - 1]));
  visit(k, Math.fround(F.inverseDiagonal[k]));
  if (F.inverseCoupling[k]) visit(k + 1, Math.fround(F.inverseCoupling[k]));
}

/** One of the two triangular solves: T's rows, and the inverses of its diagonal blocks by position. */
interface Sweep extends Blocks {
  T: CsrMatrix;
  backward: boolean;
}

/** Where the row at position p of the block at `start` is left by the block's first step. */
function placeOf({ T, order, inverse, backward }: Sweep, p: number, start: number): number {
  const waits = inverse.rowPtr[p + 1] > inverse.rowPtr[p];
  return waits ? 2 * T.rows + p - start : order[p] + (backward ? T.rows : 0);
}

/** A block's first step, for positions `from` up to `to`: the right-hand side less what other blocks contribute. */
function writeEliminations(out: RowWriter, F: Factor, sweep: Sweep, block: number, from: number, to: number): void {
  const { T, order, position, blockPtr, backward } = sweep;
  const [start, end] = [blockPtr[block], blockPtr[block + 1]];
  const base = backward ? T.rows : 0;
  for (let p = from; p < to; p++) {
    const i = order[p];
    if (backward) eachPivot(F, i, out.add);
    for (let e = T.rowPtr[i]; e < T.rowPtr[i + 1]; e++) {
      const j = T.colIdx[e];
      if (position[j] < start || position[j] >= end) out.add(base + j, -Math.fround(T.values[e]));
    }
    const place = placeOf(sweep, p, start);
    if (backward) out.endRow(place, place === base + i ? F.columnOrder[i] : NO_LINK);
    else out.endRow(place, F.rowOrder[i]);
  }
}

/** A block's second step, empty for a single level: the product with its inverse. */
function writeInverse(out: RowWriter, F: Factor, sweep: Sweep, block: number): void {
  const { T, order, inverse, blockPtr, backward } = sweep;
  const start = blockPtr[block];
  for (let p = start; p < blockPtr[block + 1]; p++) {
    if (inverse.rowPtr[p + 1] === inverse.rowPtr[p]) continue;
    out.add(placeOf(sweep, p, start), 1);
    for (let e = inverse.rowPtr[p]; e < inverse.rowPtr[p + 1]; e++)
      out.add(placeOf(sweep, inverse.colIdx[e], start), inverse.values[e]);
    if (backward) out.endRow(T.rows + order[p], F.columnOrder[order[p]]);
    else out.endRow(order[p], NO_LINK);
  }
}

async function writeSweep(out: RowWriter, F: Factor, sweep: Sweep, pacer: Pacer): Promise<void> {
  const { blockPtr, backward } = sweep;
  const count = blockPtr.length - 1;
  for (let k = 0; k < count; k++) {
    const block = backward ? count - 1 - k : k;
    for (let from = blockPtr[block]; from < blockPtr[block + 1]; from += MAX_BLOCK_ROWS) {
      writeEliminations(out, F, sweep, block, from, Math.min(from + MAX_BLOCK_ROWS, blockPtr[block + 1]));
      if (pacer.due()) await pacer.pause();
    }
    out.endStep();
    writeInverse(out, F, sweep, block);
    out.endStep();
  }
}

function blockRowsFor(levels: Levels, blocking: Blocking): number {
  let rows = blocking === 'full' ? MAX_BLOCK_ROWS : 1;
  while (blocking === 'frugal' && rows < MAX_BLOCK_ROWS && mergedSteps(levels, rows) > TARGET_STEPS)
    rows = Math.min(MAX_BLOCK_ROWS, Math.ceil(1.1 * rows));
  return rows;
}

/**
 * Schedules y = (LDU)⁻¹x, with the factor rounded to f32. The work vector holds
 * L⁻¹x, then the result, then the rows of one merged block.
 *
 * U is scheduled as the transpose of a lower triangular matrix, so a symmetric factor's backward solve has exactly the
 * transposed blocks of its forward solve.
 */
export async function scheduleOf(F: Factor, blocking: Blocking, pacer: Pacer): Promise<Schedule> {
  const n = F.upper.rows;
  const { inverseDiagonal, inverseCoupling } = F;
  const weights = inverseDiagonal.map((d, k) =>
    Math.sqrt(Math.hypot(d, inverseCoupling[k] || inverseCoupling[k - 1] || 0)),
  );
  const plan = async (transposed: CsrMatrix): Promise<Sweep> => {
    const T = transpose(transposed);
    await pacer.breathe();
    const levels = levelsOf(transposed);
    const blocks = await mergeLevels(T, levels, weights, blockRowsFor(levels, blocking), pacer);
    return { ...blocks, T, backward: false };
  };
  const forward = await plan(F.lowerTransposed);
  const mirrored = F.upper === F.lowerTransposed ? forward : await plan(F.upper);
  const backward = { ...mirrored, T: F.upper, inverse: transpose(mirrored.inverse), backward: true };

  const entries = [forward, backward].reduce((sum, { T, inverse }) => sum + T.rowPtr[n] + inverse.rowPtr[n], 4 * n);
  const workLength = 2 * n + Math.min(n, MAX_BLOCK_ROWS);
  const out = new RowWriter(4 * n, workLength, entries);
  await writeSweep(out, F, forward, pacer);
  const forwardSteps = out.stepPtr.length - 1;
  await writeSweep(out, F, backward, pacer);
  return out.finish(forwardSteps);
}

/** How many steps, each waiting for the last, the longer of a factor's two triangular solves takes on a GPU. */
export async function dependentSteps(F: Factor, pacer: Pacer): Promise<number> {
  const { stepPtr, forwardSteps } = await scheduleOf(F, 'full', pacer);
  return Math.max(forwardSteps, stepPtr.length - 1 - forwardSteps);
}

/** The whole operator of a factor whose L and U are the identity: D⁻¹ in the matrix's own order, rounded to f32. */
export function blockDiagonalInverse(F: Factor): CsrMatrix {
  const n = F.upper.rows;
  const pivotOf = new Int32Array(n);
  for (let k = 0; k < n; k++) pivotOf[F.columnOrder[k]] = k;
  const out = new RowWriter(n, n, 2 * n);
  const add = (k: number, value: number) => out.add(F.rowOrder[k], value);
  for (let row = 0; row < n; row++) {
    eachPivot(F, pivotOf[row], add);
    out.endRow(row, NO_LINK);
  }
  return out.matrix;
}
