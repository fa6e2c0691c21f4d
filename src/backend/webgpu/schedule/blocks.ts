// Merges neighbouring levels of a unit lower triangular L into blocks, and inverts each diagonal block: the
// partitioned inverse of Alvarado and Schreiber (1993), here with fill. A block then takes two steps, however many
// levels it has.

import type { CsrMatrix } from '../../../sparse/csr.js';
import { grown } from '../../../sparse/growing-rows.js';
import type { Pacer } from '../../../support/pacer.js';
import { MAX_BLOCK_ROWS } from '../shared-device.js';
import type { Levels } from './levels.js';

/** The inverse of a block may have as many entries as a dense one of 128 rows. */
const MAX_BLOCK_ENTRIES = 128 ** 2 / 2;

// A row's growth is its largest entry in the inverse, once L is scaled so that the pivots have magnitude 1.
// Rounding the row changes the factor by its growth times the rounding error.
/** Past this growth the block ends, however many steps that leaves: rounding errors that it magnifies delay CG. */
const MAX_GROWTH = 8;
/** Scaled entries below this are dropped, which changes the factor less than rounding it does. */
const NEGLIGIBLE = 2 ** -27;

/** Rows are named here by their position in `order`. */
export interface Blocks {
  order: Int32Array;
  position: Int32Array;
  /** Block b is the positions from `blockPtr[b]` up to `blockPtr[b + 1]`. */
  blockPtr: number[];
  /** The inverses of the diagonal blocks, without their unit diagonal. */
  inverse: CsrMatrix;
}

/** The inverses, built a row at a time: row p is e_p − Σ L_pq·(row q) over the earlier rows q of its block. */
class Inverter {
  readonly rowPtr: Int32Array;
  colIdx = new Int32Array(MAX_BLOCK_ENTRIES);
  values = new Float64Array(MAX_BLOCK_ENTRIES);
  private readonly row = new Float64Array(MAX_BLOCK_ROWS);

  constructor(
    private readonly L: CsrMatrix,
    private readonly order: Int32Array,
    private readonly position: Int32Array,
    private readonly weights: Float64Array,
  ) {
    this.rowPtr = new Int32Array(L.rows + 1);
  }

  /** Gives the positions from `start` up to `end` empty rows, in place of any that they have. */
  clear(start: number, end: number): void {
    this.rowPtr.fill(this.rowPtr[start], start, end + 1);
  }

  /** Appends row p of the block that begins at `start`, and returns its growth. */
  append(p: number, start: number): number {
    this.accumulate(p, start);
    this.makeRoom(this.rowPtr[p] + p - start);
    const { row, order, weights, colIdx, values } = this;
    const weight = weights[order[p]];
    let count = this.rowPtr[p];
    let growth = 0;
    for (let q = start; q < p; q++) {
      const size = (Math.abs(row[q - start]) * weight) / weights[order[q]];
      if (size < NEGLIGIBLE) continue;
      growth = Math.max(growth, size);
      colIdx[count] = q;
      values[count++] = Math.fround(row[q - start]);
    }
    this.rowPtr[p + 1] = count;
    return growth;
  }

  private accumulate(p: number, start: number): void {
    const { L, row, position, rowPtr, colIdx, values } = this;
    const i = this.order[p];
    row.fill(0, 0, p - start);
    for (let e = L.rowPtr[i]; e < L.rowPtr[i + 1]; e++) {
      const q = position[L.colIdx[e]];
      if (q < start) continue;
      const entry = Math.fround(L.values[e]);
      row[q - start] -= entry;
      for (let k = rowPtr[q], end = rowPtr[q + 1]; k < end; k++) row[colIdx[k] - start] -= entry * values[k];
    }
  }

  private makeRoom(entries: number): void {
    if (entries <= this.colIdx.length) return;
    this.colIdx = grown(this.colIdx, 2 * entries);
    this.values = grown(this.values, 2 * entries);
  }
}

/** How many entries the stored inverses may have for each row: a few times the factor's own, or more if n is small. */
function inverseAllowance({ rows: n, rowPtr }: CsrMatrix): number {
  return Math.max(8, (4 * rowPtr[n]) / n, 2 ** 21 / n);
}

/**
 * The blocks of L, given without its diagonal. `weights` are the roots of the inverse pivots' magnitudes. A block of
 * several levels has at most `blockRows` rows, up to `MAX_BLOCK_ROWS`.
 */
export async function mergeLevels(
  L: CsrMatrix,
  { order, levelPtr }: Levels,
  weights: Float64Array,
  blockRows: number,
  pacer: Pacer,
): Promise<Blocks> {
  const n = L.rows;
  const position = new Int32Array(n);
  for (let p = 0; p < n; p++) position[order[p]] = p;
  const inverter = new Inverter(L, order, position, weights);
  const { rowPtr } = inverter;
  const allowance = inverseAllowance(L);

  /** Tries to add a level to the block that begins at `start`. */
  const joins = (level: number, start: number) => {
    const end = levelPtr[level + 1];
    if (end - start > blockRows) return false;
    for (let p = levelPtr[level]; p < end; p++) if (!(inverter.append(p, start) <= MAX_GROWTH)) return false;
    return rowPtr[end] - rowPtr[start] <= Math.min(MAX_BLOCK_ENTRIES, allowance * (end - start));
  };

  const blockPtr = [0];
  for (let first = 0, end = 1; end < levelPtr.length; first = end++) {
    inverter.clear(levelPtr[first], levelPtr[end]);
    while (end + 1 < levelPtr.length && joins(end, levelPtr[first])) end++;
    // Two levels take two steps as they are.
    if (end === first + 2) end--;
    blockPtr.push(levelPtr[end]);
    if (pacer.due()) await pacer.pause();
  }
  const inverse = { rows: n, cols: n, rowPtr, colIdx: inverter.colIdx, values: inverter.values };
  return { order, position, blockPtr, inverse };
}
