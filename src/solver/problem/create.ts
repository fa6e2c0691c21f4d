import { toCsr } from '../../sparse/foreign.js';
import type { Pattern } from '../../sparse/pattern.js';
import type { Pacer } from '../../support/pacer.js';
import type { Devices } from '../devices.js';
import { matrixFreeProblem } from './matrix-free.js';
import { isMatrixFree, type Problem } from './problem.js';
import { storedProblem } from './stored.js';

/** A matrix with the pattern that is `known` shares its arrays. */
export function createProblem(A: unknown, devices: Devices, pacer: Pacer, known?: Pattern): Promise<Problem> {
  return isMatrixFree(A)
    ? matrixFreeProblem(A, devices)
    : storedProblem(toCsr(A, 'A'), pacer, devices.options.threads, known);
}
