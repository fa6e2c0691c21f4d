// Rows of max-norm 1 may all have their 1 in the same few columns, and the matrix then looks singular although it is only
// badly scaled. The prices of the matching with the largest product give a scaling in which no entry exceeds 1, and each
// row has a large one in a column of its own (Olschowka and Neumaier, 1996; for symmetry, Duff and Pralet, 2005).
import type { Steps } from '../support/pacer.js';
import { assigning } from './assignment.js';
import { type CsrMatrix, diagonal as diagonalOf } from './csr.js';
import { fillingUp } from './equilibration.js';
import { fittedScales } from './fitted-scaling.js';
import { naturalOrder } from './permutation.js';
import { LARGE_ENOUGH, multiplyBy, type Scales, scaled, spreadOf } from './scaling.js';
import type { Survey } from './survey.js';

/**
 * Entries within this factor count as alike. The coarse grain mends only what could be taken for zero, in a pass or two.
 * The fine one can take dozens. It is for an unsymmetric matrix whose diagonal will not do, and for scales that are spread
 * more than `GRADED`, which show that the matrix came badly scaled.
 */
const GRAIN = { coarse: 1e4, fine: 4 };
const GRADED = 1e8;
/** The most by which a scale is changed. */
const MOST_CHANGE = 1e100;

/**
 * Along a chain, changes of scale can multiply without end, beyond what the `spread` of the entries explains. That undoes
 * no scaling: such a matrix is as good as singular.
 */
export function runAway(changes: Float64Array, spread: number): boolean {
  return changes.includes(0) || !(spreadOf(changes) <= Math.min(MOST_CHANGE, spread ** 2));
}

/** Fitted scales in place of `s`, if they make all couplings alike: then the grading has been undone. */
function* ungraded(A: CsrMatrix, s: Float64Array, spread: number): Steps<Float64Array> {
  const fitted = yield* fittedScales(A);
  if (!fitted) return s;
  const { rows, rowPtr, colIdx, values } = A;
  for (let i = 0; i < rows; i++) {
    for (let p = rowPtr[i]; p < rowPtr[i + 1] && colIdx[p] < i; p++) {
      if (values[p] !== 0 && GRAIN.coarse * scaled(Math.abs(values[p]), fitted[i], fitted[colIdx[p]]) < 1) return s;
    }
  }
  const changes = fitted.map((scale, i) => scale / s[i]);
  return runAway(changes, spread) ? s : fitted;
}

/** Improves on scales that give a symmetric A rows of max-norm 1. It returns those `given` if they are good enough. */
export function* matchedScales(A: CsrMatrix, survey: Survey, given: Float64Array): Steps<Float64Array> {
  const { diagonal, spread } = survey;
  const isGraded = spreadOf(given) > GRADED;
  const [s, grain] = isGraded ? [yield* ungraded(A, given, spread), GRAIN.fine] : [given, GRAIN.coarse];
  const most = yield* assigning(A, diagonal, { row: s, column: s }, grain);
  if (!most?.isPriced) return s;
  // In a matrix that is singular by its pattern, the matched rows can be matched among themselves.
  const kept = most.columnOf.includes(-1) ? s.map((scale, i) => (most.columnOf[i] < 0 ? 0 : scale)) : s;
  const perfect = kept === s ? most : yield* assigning(A, diagonal, { row: kept, column: kept }, grain);
  if (!perfect || runAway(perfect.changes.row, spread)) return s;
  return yield* fillingUp(A, survey, multiplyBy(kept, perfect.changes.row));
}

/**
 * A column for each row of a square A, with a large entry there under the scales that come with it. It starts from
 * scales under which no entry exceeds 1, and keeps to the diagonal if that will do.
 */
export function* matchedColumns(A: CsrMatrix, scales: Scales): Steps<Scales & { columnOf: Int32Array }> {
  const [diagonal, { row, column }] = [diagonalOf(A), scales];
  const isWeak = (entry: number, i: number) => !(scaled(Math.abs(entry), row[i], column[i]) > LARGE_ENOUGH);
  const found = diagonal.some(isWeak) ? yield* assigning(A, diagonal, scales, GRAIN.fine) : undefined;
  if (!found) return { row, column, columnOf: naturalOrder(A.rows) };
  const { columnOf, rowOf, changes } = found;
  const [up, down, spread] = [changes.row, changes.column, spreadOf(A.values)];
  const free = naturalOrder(A.rows).filter((j) => rowOf[j] < 0);
  for (let i = 0, k = 0; k < free.length; i++) if (columnOf[i] < 0) columnOf[i] = free[k++];
  if (free.length > 0 || runAway(up, spread) || runAway(down, spread)) return { row, column, columnOf };
  return { row: multiplyBy(row, up), column: multiplyBy(column, down), columnOf };
}
