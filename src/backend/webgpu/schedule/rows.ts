import type { CsrMatrix } from '../../../sparse/csr.js';

export const NO_LINK = -1;
/** The entries in each piece of a row that is cut. */
export const PIECE = 2048;

/**
 * A linear map from x to y as steps of sparse rows that act on one work vector w. The rows of a step are independent.
 *
 * Row r sets w[targets[r]] to its product with w. Where links[r] is not −1, a forward step adds x[links[r]] to that,
 * and a backward step copies it to y[links[r]].
 */
export interface Schedule {
  /** It has a column for each entry of w. */
  matrix: CsrMatrix;
  targets: Int32Array;
  links: Int32Array;
  /** Step s is the rows from `stepPtr[s]` up to `stepPtr[s + 1]`. */
  stepPtr: number[];
  forwardSteps: number;
}

/** Writes a schedule, in arrays of a size that is known to be enough. */
export class RowWriter {
  readonly matrix: CsrMatrix;
  readonly stepPtr = [0];
  private readonly targets: Int32Array;
  private readonly links: Int32Array;
  private count = 0;

  constructor(rows: number, cols: number, entries: number) {
    const rowPtr = new Int32Array(rows + 1);
    this.matrix = { rows: 0, cols, rowPtr, colIdx: new Int32Array(entries), values: new Float64Array(entries) };
    this.targets = new Int32Array(rows);
    this.links = new Int32Array(rows);
  }

  readonly add = (column: number, value: number): void => {
    this.matrix.colIdx[this.count] = column;
    this.matrix.values[this.count++] = value;
  };

  /** Adds the entries of A from `from` up to `to`. */
  copy(A: CsrMatrix, from: number, to: number): void {
    for (let p = from; p < to; p++) this.add(A.colIdx[p], A.values[p]);
  }

  endRow(target: number, link: number): void {
    this.targets[this.matrix.rows] = target;
    this.links[this.matrix.rows] = link;
    this.matrix.rowPtr[++this.matrix.rows] = this.count;
  }

  endStep(): void {
    if (this.stepPtr.at(-1) !== this.matrix.rows) this.stepPtr.push(this.matrix.rows);
  }

  finish(forwardSteps: number): Schedule {
    const { matrix, targets, links, stepPtr } = this;
    return { matrix, targets, links, stepPtr, forwardSteps };
  }
}

/** How many pieces the rows with more than `longest` entries are cut into. */
export function countPieces({ rows, rowPtr }: Pick<CsrMatrix, 'rows' | 'rowPtr'>, longest: number): number {
  let pieces = 0;
  for (let row = 0; row < rows; row++) {
    const length = rowPtr[row + 1] - rowPtr[row];
    if (length > longest) pieces += Math.ceil(length / PIECE);
  }
  return pieces;
}

/** The same map, in which a row with more than `longest` entries is summed in pieces, by a step before its own. */
export function cutLongRows(schedule: Schedule, longest: number): Schedule {
  const { matrix, targets, links, stepPtr } = schedule;
  const { rows, cols, rowPtr } = matrix;
  const pieces = countPieces(matrix, longest);
  if (pieces === 0) return schedule;
  const out = new RowWriter(rows + pieces, cols + pieces, rowPtr[rows] + pieces);
  const isLong = (row: number) => rowPtr[row + 1] - rowPtr[row] > longest;
  let [written, read, forwardSteps] = [cols, cols, 0];
  for (let s = 0; s + 1 < stepPtr.length; s++) {
    for (let row = stepPtr[s]; row < stepPtr[s + 1]; row++) {
      for (let p = rowPtr[row]; isLong(row) && p < rowPtr[row + 1]; p += PIECE) {
        out.copy(matrix, p, Math.min(p + PIECE, rowPtr[row + 1]));
        out.endRow(written++, NO_LINK);
      }
    }
    out.endStep();
    for (let row = stepPtr[s]; row < stepPtr[s + 1]; row++) {
      if (isLong(row)) for (let p = rowPtr[row]; p < rowPtr[row + 1]; p += PIECE) out.add(read++, 1);
      else out.copy(matrix, rowPtr[row], rowPtr[row + 1]);
      out.endRow(targets[row], links[row]);
    }
    out.endStep();
    if (s < schedule.forwardSteps) forwardSteps = out.stepPtr.length - 1;
  }
  return out.finish(forwardSteps);
}
