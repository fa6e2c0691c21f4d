// A small level's inverse as Yᵀ·sign(D)·Y, where Y = |D|^-½·L⁻¹ is dense. That is two dispatches, where a sparse factor's
// solve is dozens. It is symmetric whatever the rounding, and without the signs definite.
import type { Operator } from '../../../backend/backend.js';
import type { Pattern } from '../../../sparse/pattern.js';
import { naturalOrder } from '../../../sparse/permutation.js';
import { inTurn } from '../../in-turn.js';
import { DENSE, PANEL } from './kernels.js';
import { type DeviceMatrix, valuesOf } from './matrix.js';
import type { Recording } from './recording.js';

/** Rows in runs of this many have one pattern, so that a product takes them in tiles. */
const TILE = 3;

export const paddedOrder = (rows: number) => PANEL * Math.ceil(rows / PANEL);

/** The upper or lower triangle, with the whole of the tiles on its diagonal. */
function triangle(rows: number, upper: boolean): Pattern {
  const all = naturalOrder(rows);
  const columnsOf = (i: number) => (upper ? all.subarray(i - (i % TILE)) : all.subarray(0, i - (i % TILE) + TILE));
  const rowPtr = new Int32Array(rows + 1);
  for (let i = 0; i < rows; i++) rowPtr[i + 1] = rowPtr[i] + columnsOf(i).length;
  const colIdx = new Int32Array(rowPtr[rows]);
  for (let i = 0; i < rows; i++) colIdx.set(columnsOf(i), rowPtr[i]);
  return { rowPtr, colIdx };
}

/** The inverse of A + shift·I, where `shift` is a place among the recording's numbers. */
export async function denseInverse(
  recording: Recording,
  A: DeviceMatrix,
  shift: number,
  definite: boolean,
): Promise<Operator> {
  const rows = A.rows * A.height;
  const order = paddedOrder(rows);
  const [S, panel, pivots] = [order ** 2, PANEL * order, order].map((words) => recording.allocate(words));
  const source = [A.pattern, valuesOf(recording, A), recording.numbers];
  recording.each(DENSE.fill, { end: order ** 2, bytes: 4 * S.size }, [...source, S], order, rows, A.height, shift);
  const slices = Math.ceil(order / recording.context.tuning.slots);
  const groups = recording.context.groupsFor(slices, PANEL * slices);
  const solving = { kernel: DENSE.panel, lanes: 1, n: order, groups, bytes: 2 * panel.size };
  for (let top = 0; top < order; top += PANEL) {
    recording.run({ ...solving, buffers: [S, panel, pivots], args: [top] });
    const tiles = { first: (top * order) / 16, end: order ** 2 / 16, bytes: 4 * (order ** 2 - top ** 2) };
    recording.each(DENSE.update, tiles, [S, panel, pivots], order, top);
  }
  const factor = (upper: boolean) => {
    const flags = [upper, upper && !definite].map(Number);
    return recording.product(recording.spell(DENSE.spell, triangle(rows, upper), [S, pivots], order, ...flags), rows);
  };
  return inTurn(await factor(false), await factor(true), rows);
}
