// Threshold LU with column pivoting, row by row: ILUTP of Saad, "Iterative Methods for Sparse Linear Systems", 10.4.
import { norm } from '../../dense/vector.js';
import { type CsrMatrix, transpose } from '../../sparse/csr.js';
import type { Factor } from '../../sparse/factor.js';
import { checkRoom, GrowingRows } from '../../sparse/growing-rows.js';
import { positionsIn } from '../../sparse/permutation.js';
import type { Pacer } from '../../support/pacer.js';
import { MinHeap } from './min-heap.js';
import { isTiny, usableScale } from './pivots.js';

export interface IlutpOptions {
  /** Entries below this share of the 2-norm of their row of A are dropped. With 0 the factor is complete. */
  dropTolerance: number;
  /** Past this many entries in L and U together, `too-large` is thrown. */
  maxEntries?: number;
  /** Adds what is dropped to the row's pivot, so that the factor keeps A's row sums. */
  modified?: boolean;
}

/** The order's own column stays the pivot while it is at least this share of the row's largest entry. */
const PIVOT_THRESHOLD = 0.1;
/** Growth past this, relative to A, has left nothing of A in a row, and would soon leave the range of f32. */
const MAX_GROWTH = 1e20;

class PivotedLu {
  readonly L: GrowingRows;
  /** Its columns keep their indices in A until the end. */
  readonly U: GrowingRows;
  readonly columnOrder: Int32Array;
  readonly position: Int32Array;
  readonly inverseDiagonal: Float64Array;
  negativePivots = 0;
  replacedPivots = 0;
  complete = true;
  // The row being reduced: its values by column, its steps still to take, and its columns that have no pivot yet.
  private readonly work: Float64Array;
  private readonly listed: Uint8Array;
  private readonly steps: MinHeap;
  private readonly free: Int32Array;
  private freeCount = 0;

  constructor(
    private readonly A: CsrMatrix,
    private readonly order: Int32Array,
    private readonly options: IlutpOptions,
  ) {
    const n = A.rows;
    this.L = new GrowingRows(n, A.values.length);
    this.U = new GrowingRows(n, A.values.length);
    this.columnOrder = order.slice();
    this.position = positionsIn(order);
    this.inverseDiagonal = new Float64Array(n);
    this.work = new Float64Array(n);
    this.listed = new Uint8Array(n);
    this.steps = new MinHeap(n);
    this.free = new Int32Array(n);
  }

  /** Makes row k of L, D and U. */
  step(k: number): void {
    const { A, L, work } = this;
    const scale = norm(A.values.subarray(A.rowPtr[this.order[k]], A.rowPtr[this.order[k] + 1]));
    const cut = this.options.dropTolerance * scale;
    let lost = this.reduce(k, cut);
    let column = this.choosePivot(k);
    if (Math.abs(work[column]) < cut) {
      // What was dropped is as large as what is left, and may have held the only pivot.
      this.discard(k);
      lost = this.reduce(k, 0);
      column = this.choosePivot(k);
    }
    let pivot = work[column];
    if (isTiny(pivot, scale) || !this.isBounded(k, scale)) {
      this.discard(k);
      pivot = usableScale(scale);
      this.replacedPivots++;
    } else pivot = this.writeUpper(column, Math.min(cut, this.options.dropTolerance * Math.abs(pivot)), lost);
    this.columnOrder[this.position[column]] = this.columnOrder[k];
    this.position[this.columnOrder[k]] = this.position[column];
    this.columnOrder[k] = column;
    this.position[column] = k;
    this.inverseDiagonal[k] = 1 / pivot;
    if (pivot < 0) this.negativePivots++;
    L.endRow();
    this.U.endRow();
  }

  /** work += weight·(row i of M), noting the columns that are new to row k. */
  private addRow(k: number, weight: number, { rowPtr, colIdx, values }: CsrMatrix | GrowingRows, i: number): void {
    const { work, listed, position } = this;
    for (let p = rowPtr[i], end = rowPtr[i + 1]; p < end; p++) {
      const j = colIdx[p];
      work[j] += weight * values[p];
      if (listed[j] === 1) continue;
      listed[j] = 1;
      if (position[j] < k) this.steps.push(position[j]);
      else this.free[this.freeCount++] = j;
    }
  }

  /** Clears row k left of the diagonal, which writes its row of L. Returns the sum of the entries dropped, below `cut`. */
  private reduce(k: number, cut: number): number {
    let lost = 0;
    this.addRow(k, 1, this.A, this.order[k]);
    while (this.steps.size > 0) {
      const step = this.steps.pop();
      const j = this.columnOrder[step];
      const entry = this.work[j];
      this.work[j] = 0;
      this.listed[j] = 0;
      if (entry === 0) continue;
      if (Math.abs(entry) < cut) {
        lost += entry;
        this.complete = false;
        continue;
      }
      this.L.push(step, entry * this.inverseDiagonal[step]);
      this.addRow(k, -entry, this.U, step);
    }
    return lost;
  }

  private choosePivot(k: number): number {
    const { work, free } = this;
    const own = this.columnOrder[k];
    let best = own;
    for (let q = 0; q < this.freeCount; q++) if (Math.abs(work[free[q]]) > Math.abs(work[best])) best = free[q];
    return Math.abs(work[own]) >= PIVOT_THRESHOLD * Math.abs(work[best]) ? own : best;
  }

  private isBounded(k: number, scale: number): boolean {
    const { L } = this;
    let growth = 0;
    for (let q = 0; q < this.freeCount; q++) growth += Math.abs(this.work[this.free[q]]) / scale;
    for (let p = L.rowPtr[k]; p < L.entries; p++) growth += Math.abs(L.values[p]) / MAX_GROWTH ** 0.5;
    return growth < MAX_GROWTH;
  }

  /** Writes the row of U, without the entries below `cut`, and returns its pivot. */
  private writeUpper(column: number, cut: number, lostInLower: number): number {
    const { work, free, freeCount } = this;
    let pivot = work[column];
    let lost = lostInLower;
    work[column] = 0;
    for (let q = 0; q < freeCount; q++) {
      const entry = work[free[q]];
      if (entry === 0 || Math.abs(entry) >= cut) continue;
      lost += entry;
      work[free[q]] = 0;
      this.complete = false;
    }
    if (this.options.modified && (pivot + lost) / pivot >= 0.25) pivot += lost;
    for (let q = 0; q < freeCount; q++) if (work[free[q]] !== 0) this.U.push(free[q], work[free[q]] / pivot);
    this.clearWork();
    return pivot;
  }

  /** Forgets all that `reduce` made of row k. */
  private discard(k: number): void {
    this.L.entries = this.L.rowPtr[k];
    this.clearWork();
  }

  private clearWork(): void {
    while (this.freeCount > 0) {
      const j = this.free[--this.freeCount];
      this.work[j] = 0;
      this.listed[j] = 0;
    }
  }
}

/** A threshold LU factor of any square A. Its rows follow `order`, and its columns do as far as stable pivots allow. */
export async function ilutp(A: CsrMatrix, order: Int32Array, options: IlutpOptions, pacer: Pacer): Promise<Factor> {
  const elimination = new PivotedLu(A, order, options);
  const { L, U, columnOrder, position, inverseDiagonal } = elimination;
  for (let k = 0; k < A.rows; k++) {
    if (k % 8 === 0 && pacer.due()) await pacer.pause();
    elimination.step(k);
    checkRoom(L.entries + U.entries, options.maxEntries);
  }
  const lowerTransposed = transpose(L.finish());
  await pacer.breathe();
  const upperTransposed = transpose(U.finish(position));
  await pacer.breathe();
  return {
    rowOrder: order,
    columnOrder,
    lowerTransposed,
    upper: transpose(upperTransposed),
    inverseDiagonal,
    inverseCoupling: new Float64Array(A.rows),
    negativePivots: elimination.negativePivots,
    replacedPivots: elimination.replacedPivots,
    complete: elimination.complete,
  };
}
