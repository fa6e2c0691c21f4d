import type { Steps } from '../support/pacer.js';
import code from './assignment.wasm';
import type { CsrMatrix } from './csr.js';
import { passingOver } from './passes.js';
import type { Scales } from './scaling.js';

type Address = number;

/** The exports of wasm/sparse/assignment.ts, where they are described. */
interface Kernels {
  workBytes(rows: number, entries: number): number;
  begin(
    work: Address,
    rows: number,
    rowPtr: Address,
    colIdx: Address,
    values: Address,
    row: Address,
    column: Address,
    grain: number,
    columnOf: Address,
    rowOf: Address,
  ): void;
  joinDiagonal(diagonal: Address): void;
  takeFree(from: number, to: number, diagonal: Address, mirrored: boolean, least: number): void;
  searchFrom(root: number, most: number): number;
  beginFlood(root: number): void;
  floodFrom(next: number, count: number): number;
  effort: { value: number };
  isPriced: { value: number };
  listChanges(rowHalves: number, columnHalves: number, changes: Address): void;
}

export interface Assignment {
  /** Each row's column and each column's row, or −1. */
  columnOf: Int32Array;
  rowOf: Int32Array;
  /** Whether an entry below the grain had to be taken. */
  isPriced: boolean;
  /** The factors for the scales that make the matched entries large. One array of scales gets the mean of both. */
  changes: Scales;
}

/** The entries that may be looked at, for each one of A and in any case. */
const EFFORT = { each: 200, least: 1e6 };
/** Rows whose best entry is as large as this choose before the others. */
const OBVIOUS = 0.9;
/** The entries that are looked at in one call. */
const SLICE = 16_384;

const symmetric = (s: Float64Array): Scales => ({ row: s, column: s });

/**
 * Matches as many rows of a square A as it can with columns, for the largest product of scaled entries, of which those
 * within a factor `grain` count as alike. There is no result if that takes too long. Rows and columns whose scale is 0
 * are left out. One array for both scales says that A is symmetric.
 */
export function assigning(
  A: CsrMatrix,
  diagonal: Float64Array,
  { row, column }: Scales,
  grain: number,
): Steps<Assignment | undefined> {
  return passingOver(A, function* (passes) {
    const [{ rows: n, values }, { step }] = [A, passes];
    const isSymmetric = row === column;
    const kernels = passes.heap.link<Kernels>(code);
    const work = passes.room(kernels.workBytes(n, values.length));
    const matrix = yield* passes.wholeMatrix();
    const [columnOf, rowOf] = [passes.room(4 * n), passes.room(4 * n)];
    // The diagonal's room later takes the changes.
    const [rowAt, passing] = [passes.copy(row), passes.copy(diagonal)];
    kernels.begin(work, n, ...matrix, rowAt, isSymmetric ? rowAt : passes.copy(column), grain, columnOf, rowOf);
    // In a saddle point the weak rows have no choice, so they go first. An unsymmetric matrix keeps to its diagonal.
    if (!isSymmetric) kernels.joinDiagonal(passing);
    for (const least of [OBVIOUS, 1 / grain]) {
      for (let from = 0; from < n; from += step)
        yield kernels.takeFree(from, Math.min(n, from + step), passing, isSymmetric, least);
    }
    if (isSymmetric) kernels.joinDiagonal(passing);
    for (let root = 0, flooded = 0; root < n; yield) {
      root = kernels.searchFrom(root, SLICE);
      const { value: effort } = kernels.effort;
      if (effort > EFFORT.least + EFFORT.each * values.length) return undefined;
      // A flood takes one pass at most, so it is tried whenever the searches have taken half as much.
      if (2 * (effort - flooded) < values.length) continue;
      flooded = effort;
      kernels.beginFlood(root);
      for (let next = 0; next >= 0; yield) next = kernels.floodFrom(next, step);
    }
    const changesBy = (rowHalves: number, columnHalves: number) => {
      kernels.listChanges(rowHalves, columnHalves, passing);
      return passes.vector(passing);
    };
    return {
      columnOf: passes.integers(columnOf),
      rowOf: passes.integers(rowOf),
      isPriced: kernels.isPriced.value !== 0,
      changes: isSymmetric ? symmetric(changesBy(1, 1)) : { row: changesBy(2, 0), column: changesBy(0, 2) },
    };
  });
}
