import { type CsrMatrix, diagonal, withoutZeros } from '../sparse/csr.js';
import { equilibrate, equilibrateGeneral, scaleMatrix } from '../sparse/scaling.js';
import { symmetricPart } from '../sparse/symmetry.js';
import type { Pacer } from '../support/pacer.js';
import { type Problem, powerOfTwoNear } from './problem.js';

/** If the whole diagonal lies within this factor of the largest entry, the rows gain nothing from scales of their own. */
const EVEN_ENOUGH = 4;
/** A matrix whose largest entry is from 1 to this needs no uniform scale, and so no copy. */
const SMALL_ENOUGH = 128;

/**
 * What the Krylov methods see: Ã = diag(row)·A·diag(column), whose largest entry is not far from 1, which f32's range needs.
 * Ax = r becomes Ãx̃ = row∘r, with x = column∘x̃.
 */
export interface System {
  /** Ã, exactly symmetric if A is nearly so, without stored zeros. Absent for a matrix-free A. */
  matrix?: CsrMatrix;
  row: Float64Array;
  column: Float64Array;
  /** Ã = uniform·A, unless the rows have scales of their own. */
  uniform?: number;
}

const hasEvenDiagonal = (A: CsrMatrix, largest: number) =>
  diagonal(A).every((d) => EVEN_ENOUGH * Math.abs(d) >= largest);

/** Scales the problem: row by row if `equilibrated` and that would change much, otherwise by a power of 4. */
export async function createSystem(problem: Problem, equilibrated: boolean, pacer: Pacer): Promise<System> {
  const { n, size, asymmetry, exactlySymmetric } = problem;
  const root = size >= 1 && size <= SMALL_ENOUGH ? 1 : 1 / powerOfTwoNear(Math.sqrt(size));
  const even = new Float64Array(n).fill(root);
  let scales: Omit<System, 'matrix'> = { row: even, column: even, uniform: root * root };
  if (!problem.matrix) return scales;

  const A = withoutZeros(asymmetry || exactlySymmetric ? problem.matrix : symmetricPart(problem.matrix));
  await pacer.breathe();
  if (equilibrated && asymmetry) scales = equilibrateGeneral(A);
  else if (equilibrated && !hasEvenDiagonal(A, size)) {
    const row = equilibrate(A);
    scales = { row, column: row };
  }
  await pacer.breathe();
  return { ...scales, matrix: scales.uniform === 1 ? A : scaleMatrix(A, scales.row, scales.column) };
}
