// Which blocks a matrix has, once its rows and columns are put into groups.
import type { Pacer } from '../support/pacer.js';
import { sortRange } from './canonical.js';
import type { CsrMatrix } from './csr.js';
import { haveOnePattern } from './nodes.js';

/** Which blocks a matrix has, in compressed rows. */
export type BlockPattern = Pick<CsrMatrix, 'rows' | 'cols' | 'rowPtr' | 'colIdx'>;

/** Groups between looks at the clock, less one. */
const SLICE = 255;

/** A pattern under construction, row after row, from columns that may repeat. */
export class PatternBuilder {
  private readonly rowPtr: Int32Array;
  private colIdx: Int32Array;
  /** For each column, one more than the last row that had it. */
  private readonly seen: Int32Array;
  private row = 0;
  private count = 0;

  constructor(
    rows: number,
    private readonly cols: number,
    expected: number,
  ) {
    this.rowPtr = new Int32Array(rows + 1);
    this.colIdx = new Int32Array(expected + cols + 1);
    this.seen = new Int32Array(cols);
  }

  /** Adds the columns listed from `from` up to `to` to the present row, each through `map` if there is one. */
  add(columns: Int32Array, from: number, to: number, map?: Int32Array): void {
    const { seen, colIdx } = this;
    const mark = this.row + 1;
    let count = this.count;
    for (let p = from; p < to; p++) {
      const j = map ? map[columns[p]] : columns[p];
      // A branch here could not be predicted.
      colIdx[count] = j;
      count += (seen[j] - mark) >>> 31;
      seen[j] = mark;
    }
    this.count = count;
  }

  /** Ends the row, and returns the entries so far. */
  endRow(sort = false): number {
    const { colIdx, count } = this;
    if (sort) sortRange(colIdx, this.rowPtr[this.row], count);
    this.rowPtr[++this.row] = count;
    if (count + this.cols >= colIdx.length) {
      this.colIdx = new Int32Array(2 * colIdx.length);
      this.colIdx.set(colIdx);
    }
    return count;
  }

  finish(): BlockPattern {
    return { rows: this.row, cols: this.cols, rowPtr: this.rowPtr, colIdx: this.colIdx.subarray(0, this.count) };
  }
}

/** The last answer for a pattern, by its columns. Multigrid and a product in tiles mostly ask the same. */
const known = new WeakMap<Int32Array, { groupOf: Int32Array; pattern: BlockPattern }>();

function areEqual(a: Int32Array, b: Int32Array): boolean {
  let k = 0;
  while (k < a.length && a[k] === b[k]) k++;
  return k === a.length && k === b.length;
}

/**
 * The blocks of a square A and the diagonal ones, in sorted rows. Row i is in the group `groupOf[i]`, and row g of
 * `members` lists group g. `isFixed` promises that A's pattern has never changed, so that an earlier answer may serve.
 */
export async function blockPattern(
  A: BlockPattern,
  members: () => BlockPattern,
  groupOf: Int32Array,
  isFixed: boolean,
  pacer: Pacer,
): Promise<BlockPattern> {
  const last = known.get(A.colIdx);
  if (isFixed && last && areEqual(last.groupOf, groupOf)) return last.pattern;
  const { rows, rowPtr, colIdx } = members();
  const builder = new PatternBuilder(rows, rows, Math.ceil(1.1 * A.colIdx.length * (rows / (A.rows || 1)) ** 2));
  for (let group = 0; group < rows; group++) {
    const [first, end] = [rowPtr[group], rowPtr[group + 1]];
    for (let k = first; k < end; k++) {
      const i = colIdx[k];
      if (k === first || !haveOnePattern(A, colIdx[k - 1], i))
        builder.add(A.colIdx, A.rowPtr[i], A.rowPtr[i + 1], groupOf);
    }
    builder.add(colIdx, first, end, groupOf);
    builder.endRow(true);
    if ((group & SLICE) === 0) await pacer.breathe();
  }
  const pattern = builder.finish();
  known.set(A.colIdx, { groupOf, pattern });
  return pattern;
}
