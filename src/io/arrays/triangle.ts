// Exports of symmetric matrices often hold one triangle, and do not say so.

import { loneTriangle } from '../../sparse/asymmetry.js';
import { type CsrMatrix, find } from '../../sparse/csr.js';
import { magnitudesOf } from '../../sparse/profile.js';
import type { Pacer } from '../../support/pacer.js';
import { optionSetTo } from '../../support/wording.js';
import { type Note, note, warning } from '../notes.js';
import { assemble } from './assemble.js';
import type { Entries } from './entries.js';

export const TRIANGLE_CHOICES = ['mirror', 'keep'] as const;
export type TriangleChoice = (typeof TRIANGLE_CHOICES)[number];

export interface Completed {
  matrix: CsrMatrix;
  /** The one triangle that has entries, if the matrix was left so. */
  triangle?: 'lower' | 'upper';
  note?: Note;
}

const isDiagonal = (A: CsrMatrix) =>
  A.values.every((value, p) => value === 0 || find(A, A.colIdx[p], A.colIdx[p]) === p);

function hasMirroredPair(A: CsrMatrix): boolean {
  for (let i = 0; i < A.rows; i++) {
    for (let p = A.rowPtr[i]; p < A.rowPtr[i + 1] && A.colIdx[p] < i; p++)
      if (find(A, A.colIdx[p], i) >= 0) return true;
  }
  return false;
}

export const MIRRORED = 'Only one triangle is stored, so it was mirrored to a symmetric matrix.';

export const useMirror = () => `use ${optionSetTo('triangle', 'mirror', "triangle: 'mirror'")}`;

async function mirrored(entries: Entries, pacer: Pacer, choice?: TriangleChoice): Promise<Completed> {
  const n = Math.max(entries.rows, entries.cols);
  const matrix = await assemble(entries.as({ rows: n, cols: n, symmetry: 'symmetric' }), pacer);
  const message = `${MIRRORED} To read it as stored, use ${optionSetTo('triangle', 'keep', "triangle: 'keep'")}.`;
  return { matrix, note: choice || isDiagonal(matrix) ? undefined : note(message) };
}

/** The matrix of a list. By default, one triangle is mirrored if the file leaves that open, and kept if not. */
export async function complete(entries: Entries, pacer: Pacer, choice?: TriangleChoice): Promise<Completed> {
  const { rows, cols, symmetry, hasLower, hasUpper, layout } = entries;
  // A list without a size is not square if the last diagonal entry of its triangle is zero.
  const square = rows === cols || (layout.unsized && Math.min(rows, cols) > 1);
  if (symmetry !== 'general' || !square) return { matrix: await assemble(entries, pacer) };
  const mirrors = choice ? choice === 'mirror' : layout.undeclared;
  if (mirrors && hasLower !== hasUpper) return mirrored(entries, pacer, choice);
  const matrix = await assemble(entries, pacer);
  // A program that labels its rows stores a triangle in an order of its own.
  if (mirrors && layout.labels && hasLower && !hasMirroredPair(matrix)) return mirrored(entries, pacer, choice);
  const triangle = loneTriangle(matrix.imag ? magnitudesOf(matrix) : matrix);
  const message =
    `Only the ${triangle} triangle has entries, but the file does not call the matrix symmetric, so it is taken ` +
    `as triangular. If it is half of a symmetric matrix, ${useMirror()}.`;
  return { matrix, triangle, note: triangle && !choice ? warning(message) : undefined };
}
