import { joined } from '../dense/complex.js';
import { asSymmetric } from '../sparse/as-symmetric.js';
import type { CsrMatrix } from '../sparse/csr.js';
import { toCsr } from '../sparse/foreign.js';
import { checkGeometry } from '../sparse/geometry.js';
import { loneTriangle, symmetryOf } from '../sparse/symmetry.js';
import { checkMatrix, checkVector, isArrayLike, shown } from '../sparse/validate.js';
import { SolverError } from '../support/error.js';
import { guarded } from '../support/memory.js';
import type { Pacer } from '../support/pacer.js';
import { definitenessFault, type Limits } from './definite.js';
import type { ComplexInput, Model } from './types.js';

export const MATRIX_KEYS = ['M', 'KE', 'KR', 'Kg', 'DM', 'DR', 'DG'] as const;
const KEYS: readonly string[] = [...MATRIX_KEYS, 'omegaRef', 'coordinates'];

/** What each matrix is in a physical model. */
export const SYMMETRIES = {
  M: 'symmetric',
  KE: 'symmetric',
  KR: 'general',
  Kg: 'symmetric',
  DM: 'symmetric',
  DR: 'symmetric',
  DG: 'skew-symmetric',
} as const;

export const invalidModel = (message: string) => new SolverError('invalid-model', message);

/** Checks that a model is an object with the two keys that it needs, and no unknown ones. */
function checkKeys(input: unknown, keys: readonly string[]): asserts input is Record<string, unknown> {
  const required = keys.slice(0, 2);
  if (typeof input !== 'object' || input === null || isArrayLike(input)) {
    const found = isArrayLike(input) ? 'an array' : shown(input);
    throw invalidModel(`The model must be an object with the keys ${required.join(' and ')}, but is ${found}.`);
  }
  for (const key of Object.keys(input)) {
    if (keys.includes(key)) continue;
    throw invalidModel(`The model has the unknown key ${shown(key)}. Its keys are ${keys.join(', ')}.`);
  }
  for (const key of required) {
    if (Reflect.get(input, key) !== undefined) continue;
    throw invalidModel(`The model has no ${key}. ${required.join(' and ')} are required.`);
  }
}

/** Checks all of a model but its matrices, which a file only names. */
export function checkOutline(input: unknown): asserts input is Record<string, unknown> & Pick<Model, 'omegaRef'> {
  checkKeys(input, KEYS);
  const { omegaRef = 1 } = input as Partial<Model>;
  if (!Number.isFinite(omegaRef) || omegaRef <= 0) {
    throw invalidModel(`The model's omegaRef must be a positive number, but is ${shown(omegaRef)}.`);
  }
}

/** A matrix that is only multiplied need not have its symmetry, but a lone triangle of it is surely half the matrix. */
function refuseTriangle(A: CsrMatrix, name: string, kind: string): void {
  const triangle = loneTriangle(A);
  if (!triangle || symmetryOf(A).kind !== 'none') return;
  throw new SolverError(
    'not-symmetric',
    `${name} has entries only in its ${triangle} triangle, but should be ${kind}: give both triangles.`,
  );
}

/** A caller's matrix of the size of M. */
function checkBeside(M: CsrMatrix, input: unknown, name: string): CsrMatrix {
  const A = checkMatrix(toCsr(input, name), name);
  if (A.rows === M.rows) return A;
  throw invalidModel(`${name} is ${A.rows}×${A.rows}, but M is ${M.rows}×${M.rows}: the sizes must agree.`);
}

function checkMass(input: Record<string, unknown>): Pick<Model, 'M' | 'coordinates'> {
  const M = checkMatrix(toCsr(input.M, 'M'), 'M');
  if (M.rows === 0) throw invalidModel('M has no rows.');
  const { coordinates } = checkGeometry({ coordinates: input.coordinates as Model['coordinates'] }, M.rows);
  return { M: asSymmetric(M, 'M'), coordinates };
}

/** A caller's structure, checked, as a model that does not depend on the speed. */
export const checkStructure = guarded((input: unknown): Model => {
  checkKeys(input, ['K', 'M', 'C', 'coordinates']);
  const { M, coordinates } = checkMass(input);
  const DM = input.C === undefined ? undefined : checkBeside(M, input.C, 'C');
  if (DM) refuseTriangle(DM, 'C', SYMMETRIES.DM);
  return { M, KE: asSymmetric(checkBeside(M, input.K, 'K'), 'K'), DM, coordinates };
});

/** A copy of a caller's f, which may have any of some lengths. */
export function checkComplexVector(f: ComplexInput, lengths: number[]): Float64Array {
  const length = isArrayLike(f?.re) ? f.re.length : -1;
  if (!lengths.includes(length)) {
    const found = length < 0 ? `f.re is ${shown(f?.re)}, not an array` : `f.re has ${length}`;
    throw new SolverError(
      'invalid-vector',
      `f must be { re, im } with ${lengths.join(' or ')} entries each, but ${found}.`,
    );
  }
  return joined(checkVector(f.re, length, 'f.re'), checkVector(f.im ?? new Float64Array(length), length, 'f.im'));
}

/** A caller's model, checked, with canonical matrices. */
export const checkModel = guarded(async (input: unknown, limits: Limits, pacer: Pacer): Promise<Model> => {
  checkOutline(input);
  const { M, coordinates } = checkMass(input);
  const model: Model = { M, KE: M, omegaRef: input.omegaRef, coordinates };
  for (const key of MATRIX_KEYS.slice(1)) {
    if (input[key] === undefined) continue;
    const A = checkBeside(M, input[key], key);
    model[key] = key === 'KE' ? asSymmetric(A, key, ' Stiffness that is not symmetric belongs in KR.') : A;
    if (key !== 'KE' && key !== 'KR') refuseTriangle(A, key, SYMMETRIES[key]);
    await pacer.breathe();
  }
  const fault = await definitenessFault(model.M, limits, pacer);
  if (fault) throw invalidModel(`M must be positive definite, but ${fault}.`);
  return model;
});
