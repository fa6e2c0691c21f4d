// A step of diffusion from a few sources has an x that falls by hundreds of orders of magnitude, and people take its
// logarithm or its direction. A small residual says nothing of such entries. A complete factor in f64 gets them right,
// since its solves add terms of one sign.
import { maxNorm } from '../dense/vector.js';
import { sampleRows } from '../sparse/sample.js';
import { SCALAR_STENCIL, SPARSE_LOAD } from '../support/heuristics.js';
import { optionSetTo } from '../support/wording.js';
import type { Problem } from './problem/problem.js';

function isSparse(b: Float64Array): boolean {
  let left = SPARSE_LOAD * b.length;
  for (let i = 0; i < b.length && left >= 0; i++) if (b[i] !== 0) left--;
  return left >= 0;
}

/** Whether A is scalar, with a diagonal that outweighs its rows enough for x to fade across the mesh, and b is sparse. */
export function hasSmallEntries({ matrix, regularDiagonal, n, complex }: Problem, b: Float64Array): boolean {
  if (!matrix || complex || !regularDiagonal || !isSparse(b)) return false;
  const { rowsOfNode, opposed, rowSum } = sampleRows(matrix);
  // A consistent mass matrix brings entries of the diagonal's sign.
  return rowSum * n > 1 && (opposed > SCALAR_STENCIL || (rowsOfNode < 1.5 && rowSum > 0.5));
}

/** What the small entries of an x from an iteration are worth; nothing if it has none. */
export function noteOnSmallEntries(x: Float64Array, residual: number): string {
  const level = Math.max(residual, Number.EPSILON);
  const bound = level * maxNorm(x);
  if (!x.some((entry) => Math.abs(entry) < bound)) return '';
  const remedy = `${optionSetTo('preconditioner', 'ldl')} with ${optionSetTo('precision', 'double')}`;
  return ` Entries of x below about ${level.toExponential(0)} of the largest may be wrong in every digit. To get them right, use ${remedy}, where the memory allows it.`;
}
