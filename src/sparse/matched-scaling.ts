// Rows of max-norm 1 may all have their 1 in the same few columns, and the matrix then looks singular although it is only
// badly scaled. The prices of the matching with the largest product give a scaling in which no entry exceeds 1, and each
// row has a large one in a column of its own (Olschowka and Neumaier, 1996; for symmetry, Duff and Pralet, 2005).
import type { Steps } from '../support/pacer.js';
import { Assignment, FORBIDDEN } from './assignment.js';
import { type CsrMatrix, diagonal as diagonalOf } from './csr.js';
import { fittedScales } from './fitted-scaling.js';
import { naturalOrder } from './permutation.js';
import { LARGE_ENOUGH, multiplyBy, type Scales, scaled, spreadOf } from './scaling.js';

/** The entries that may be looked at, for each one of A and in any case. Past that, the scales stay as they were. */
const EFFORT = { each: 200, least: 1e6 };
/** Rows, or entries that are looked at, between looks at the clock. */
const SLICE = 16_384;
/**
 * Entries within this factor count as alike. The coarse grain mends only what could be taken for zero, in a pass or two.
 * The fine one can take dozens. It is for an unsymmetric matrix whose diagonal will not do, and for scales that are spread
 * more than `GRADED`, which show that the matrix came badly scaled.
 */
const GRAIN = { coarse: 1e4, fine: 4 };
const GRADED = 1e8;
/** The most by which a scale is changed. */
const MOST_CHANGE = 1e100;

/** The costs of a matrix's entries: how many whole times the factor `grain` each lies below 1. A row's are made on demand. */
function costsOf(
  { rows, rowPtr, colIdx, values }: CsrMatrix,
  { row, column }: Scales,
  grain: number,
  left?: Uint8Array,
) {
  const [costs, isMade, unit] = [new Int32Array(values.length), new Uint8Array(rows), Math.log(grain)];
  return (i: number) => {
    for (let p = rowPtr[i]; p < rowPtr[i + 1] && !isMade[i]; p++) {
      const j = colIdx[p];
      const size = Math.abs(values[p]);
      if (size === 0 || left?.[j]) costs[p] = FORBIDDEN;
      else if (grain * scaled(size, row[i], column[j]) > 1) costs[p] = 0;
      else costs[p] = Math.floor(-(Math.log(size) + Math.log(row[i]) + Math.log(column[j])) / unit);
    }
    isMade[i] = 1;
    return costs;
  };
}

/** Matches as many rows as it can, without those that are `left` out. There is no result if that takes too long. */
function* matching(
  A: CsrMatrix,
  diagonal: Float64Array,
  scales: Scales,
  grain: number,
  left?: Uint8Array,
): Steps<Assignment | undefined> {
  const assignment = new Assignment(A, costsOf(A, scales, grain, left));
  const isFree = (i: number) => assignment.columnOf[i] < 0 && !left?.[i];
  for (let i = 0; i < A.rows; i++) {
    if (isFree(i) && grain * scaled(Math.abs(diagonal[i]), scales.row[i], scales.column[i]) > 1) assignment.join(i, i);
  }
  for (let i = 0; i < A.rows; i++) {
    if (isFree(i)) assignment.takeFree(i);
    if (i % SLICE === 0) yield;
  }
  for (let i = 0, paused = 0; i < A.rows; i++) {
    if (isFree(i)) assignment.search(i);
    if (assignment.effort < paused + SLICE) continue;
    paused = assignment.effort;
    if (paused > EFFORT.least + EFFORT.each * A.values.length) return undefined;
    yield;
  }
  return assignment;
}

/** Gives each row in turn the largest scale that keeps its entries within 1. */
function fillUp({ rows, rowPtr, colIdx, values }: CsrMatrix, s: Float64Array, chosen: (i: number) => boolean): void {
  for (let i = 0; i < rows; i++) {
    if (!chosen(i)) continue;
    let bound = 0;
    for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
      const size = Math.abs(values[p]);
      bound = Math.max(bound, colIdx[p] === i ? Math.sqrt(size) : size * s[colIdx[p]]);
    }
    s[i] = bound === 0 ? 1 : Math.min(1e300, Math.max(1e-300, 1 / bound));
  }
}

/** Along a chain, changes of scale can multiply without end. That undoes no scaling: such a matrix is as good as singular. */
export function runAway(changes: Float64Array, A: CsrMatrix): boolean {
  return changes.includes(0) || !(spreadOf(changes) <= Math.min(MOST_CHANGE, spreadOf(A.values) ** 2));
}

/** Fitted scales in place of `s`, if they make all couplings alike: then the grading has been undone. */
function* ungraded(A: CsrMatrix, s: Float64Array): Steps<Float64Array> {
  const fitted = yield* fittedScales(A);
  if (!fitted) return s;
  const { rows, rowPtr, colIdx, values } = A;
  for (let i = 0; i < rows; i++) {
    for (let p = rowPtr[i]; p < rowPtr[i + 1] && colIdx[p] < i; p++) {
      if (values[p] !== 0 && GRAIN.coarse * scaled(Math.abs(values[p]), fitted[i], fitted[colIdx[p]]) < 1) return s;
    }
  }
  const changes = fitted.map((scale, i) => scale / s[i]);
  return runAway(changes, A) ? s : fitted;
}

/** Improves on scales that give a symmetric A rows of max-norm 1. It returns those `given` if they are good enough. */
export function* matchedScales(A: CsrMatrix, diagonal: Float64Array, given: Float64Array): Steps<Float64Array> {
  const isGraded = spreadOf(given) > GRADED;
  const [s, grain] = isGraded ? [yield* ungraded(A, given), GRAIN.fine] : [given, GRAIN.coarse];
  const most = yield* matching(A, diagonal, { row: s, column: s }, grain);
  if (!most || most.rowPrices.every((price) => price === 0)) return s;
  // In a matrix that is singular by its pattern, the matched rows can be matched among themselves.
  const left = Uint8Array.from(most.columnOf, (column) => Number(column < 0));
  const perfect = left.includes(1) ? yield* matching(A, diagonal, { row: s, column: s }, grain, left) : most;
  if (!perfect) return s;
  const changes = s.map((_, i) => grain ** ((perfect.rowPrices[i] + perfect.columnPrices[i]) / 2));
  if (runAway(changes, A)) return s;
  const matched = s.map((scale, i) => (left[i] ? 0 : scale * changes[i]));
  fillUp(A, matched, (i) => left[i] === 1);
  fillUp(A, matched, () => true);
  return matched;
}

/**
 * A column for each row of a square A, with a large entry there under the scales that come with it. It starts from
 * scales under which no entry exceeds 1, and keeps to the diagonal if that will do.
 */
export function* matchedColumns(A: CsrMatrix, scales: Scales): Steps<Scales & { columnOf: Int32Array }> {
  const [diagonal, { row, column }] = [diagonalOf(A), scales];
  const isWeak = (entry: number, i: number) => !(scaled(Math.abs(entry), row[i], column[i]) > LARGE_ENOUGH);
  const found = diagonal.some(isWeak) ? yield* matching(A, diagonal, scales, GRAIN.fine) : undefined;
  if (!found) return { row, column, columnOf: naturalOrder(A.rows) };
  const { columnOf, rowOf, rowPrices, columnPrices } = found;
  const [up, down] = [rowPrices, columnPrices].map((prices) =>
    new Float64Array(prices).map((price) => GRAIN.fine ** price),
  );
  const free = naturalOrder(A.rows).filter((j) => rowOf[j] < 0);
  for (let i = 0, k = 0; k < free.length; i++) if (columnOf[i] < 0) columnOf[i] = free[k++];
  if (free.length > 0 || runAway(up, A) || runAway(down, A)) return { row, column, columnOf };
  return { row: multiplyBy(row, up), column: multiplyBy(column, down), columnOf };
}
