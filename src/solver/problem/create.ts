import { copyOf } from '../../sparse/canonical.js';
import { checkComplex } from '../../sparse/check.js';
import { toCsr } from '../../sparse/foreign.js';
import type { Pattern } from '../../sparse/pattern.js';
import { checkSquare, isComplex } from '../../sparse/validate.js';
import type { Pacer } from '../../support/pacer.js';
import type { Devices } from '../devices.js';
import { matrixFreeProblem } from './matrix-free.js';
import { isMatrixFree, type Problem } from './problem.js';
import { storedProblem } from './stored.js';

/** A matrix with the pattern that is `known` shares its arrays. */
export async function createProblem(A: unknown, devices: Devices, pacer: Pacer, known?: Pattern): Promise<Problem> {
  if (isMatrixFree(A)) return matrixFreeProblem(A, devices);
  const [input, { threads }] = [toCsr(A, 'A'), devices.options];
  if (!isComplex(input)) return storedProblem(input, pacer, threads, known);
  const own = copyOf(checkSquare(checkComplex(input, 'A'), 'A'));
  return (await import('../doubled-forms.js')).complexProblem(own, pacer, threads, known);
}
