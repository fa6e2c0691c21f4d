import { joined } from '../dense/complex.js';
import { asSymmetric } from '../sparse/as-symmetric.js';
import { loneTriangle } from '../sparse/asymmetry.js';
import { checkMatrix } from '../sparse/check.js';
import type { CsrMatrix } from '../sparse/csr.js';
import { toCsr } from '../sparse/foreign.js';
import { checkGeometry } from '../sparse/geometry.js';
import { symmetryOf } from '../sparse/symmetry.js';
import { checkVector, isArrayLike, shown } from '../sparse/validate.js';
import { SolverError } from '../support/error.js';
import { guarded } from '../support/memory.js';
import type { Pacer } from '../support/pacer.js';
import { option } from '../support/wording.js';
import { definitenessFault, type Limits } from './definite.js';
import { MATRIX_KEYS, type VariedModel } from './polynomial.js';
import {
  checkParameters,
  combinations,
  extremesOf,
  gathered,
  invalidModel,
  type Ranges,
  sumOf,
  termsIn,
} from './sums.js';
import type { ComplexInput, Model, ScaledTerm } from './types.js';

export { MATRIX_KEYS };

const KEYS: readonly string[] = [...MATRIX_KEYS, 'omegaRef', 'parameters', 'coordinates'];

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

/** Checks all of a model but its matrices, which a file only names. A file may have `further` keys. */
export function checkOutline(
  input: unknown,
  further: string[] = [],
): asserts input is Record<string, unknown> & Pick<Model, 'omegaRef' | 'parameters'> {
  checkKeys(input, [...KEYS, ...further]);
  checkParameters(input.parameters);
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
export function checkComplexVector(f: ComplexInput, lengths: number[], name = 'f'): Float64Array {
  const length = isArrayLike(f?.re) ? f.re.length : -1;
  if (!lengths.includes(length)) {
    const found = length < 0 ? `${name}.re is ${shown(f?.re)}, not an array` : `${name}.re has ${length}`;
    throw new SolverError(
      'invalid-vector',
      `${name} must be { re, im } with ${lengths.join(' or ')} entries each, but ${found}.`,
    );
  }
  return joined(
    checkVector(f.re, length, `${name}.re`),
    checkVector(f.im ?? new Float64Array(length), length, `${name}.im`),
  );
}

/** The values of each parameter that scales a term of a caller's model: those that are `swept`, or else the model's own. */
export function rangesOf(input: unknown, swept: Ranges = {}): Ranges {
  checkOutline(input);
  const scales = MATRIX_KEYS.flatMap((key) => termsIn(input[key], key).map(({ scale }) => scale));
  const names = [...new Set(scales.filter((scale) => typeof scale === 'string'))];
  const own = Object.entries(input.parameters ?? {}).map(([name, value]): [string, number[]] => [name, [value]]);
  const ranges = new Map([...own.filter(([name]) => !Object.hasOwn(swept, name)), ...Object.entries(swept)]);
  for (const name of Object.keys(swept).filter((one) => !names.includes(one))) {
    const known = names.length > 0 ? `Its parameters are ${names.join(', ')}.` : 'Give a term that name as its scale.';
    throw new SolverError('invalid-option', `The model has no parameter ${shown(name)} to sweep. ${known}`);
  }
  for (const name of names.filter((one) => !ranges.has(one))) {
    const orSweep = option('sweep', '', { offered: `, or use % ${name}=LOW,HIGH,COUNT` });
    throw invalidModel(`The parameter ${name} has no value. Give it one under "parameters" in the model${orSweep}.`);
  }
  return Object.fromEntries([...ranges].filter(([name]) => names.includes(name)));
}

function checkTerm(M: CsrMatrix, input: unknown, key: (typeof MATRIX_KEYS)[number], name: string): CsrMatrix {
  const A = checkBeside(M, input, name);
  if (key === 'M') return asSymmetric(A, name);
  if (key === 'KE') return asSymmetric(A, name, ' Stiffness that is not symmetric belongs in KR.');
  if (key !== 'KR') refuseTriangle(A, name, SYMMETRIES[key]);
  return A;
}

/** M is linear in its parameters, so it is semidefinite throughout their ranges if it is so at the ends. */
async function checkSemidefinite(
  terms: ScaledTerm<CsrMatrix>[],
  ranges: Ranges,
  limits: Limits,
  pacer: Pacer,
): Promise<void> {
  const own = Object.entries(ranges).filter(([name]) => terms.some(({ scale }) => scale === name));
  for (const corner of combinations(
    Object.fromEntries(own.map(([name, values]) => [name, [...new Set(extremesOf(values))]])),
  )) {
    const fault = await definitenessFault(sumOf(terms, 'M', corner), limits, pacer);
    const where = Object.entries(corner).map(([name, value]) => `at ${name} = ${value} `);
    if (fault) throw invalidModel(`M must be positive definite or semidefinite, but ${where.join('and ')}${fault}.`);
  }
}

/** A caller's model, checked, with canonical matrices. Its parameters are in the middle of their ranges. */
export const checkModel = guarded(
  async (input: unknown, limits: Limits, pacer: Pacer, swept?: Ranges): Promise<VariedModel> => {
    checkOutline(input);
    const ranges = rangesOf(input, swept);
    const middles = Object.entries(ranges).map(([name, values]) => [
      name,
      extremesOf(values).reduce((low, high) => low / 2 + high / 2),
    ]);
    const [first] = termsIn(input.M, 'M');
    const { M, coordinates } = checkMass({ ...input, M: first.matrix });
    const model: VariedModel = {
      M,
      KE: M,
      omegaRef: input.omegaRef,
      parameters: Object.fromEntries(middles),
      coordinates,
    };
    for (const key of MATRIX_KEYS.filter((one) => input[one] !== undefined)) {
      const checked = termsIn(input[key], key).map(({ matrix, scale, name }, k) => ({
        matrix: key === 'M' && k === 0 ? M : checkTerm(M, matrix, key, name),
        scale,
      }));
      const terms = gathered(checked, key);
      const varies = terms.some(({ scale }) => scale !== undefined);
      if (varies) model.sums = { ...model.sums, [key]: terms };
      if (!varies || key === 'M' || key === 'KE') model[key] = sumOf(terms, key, model.parameters);
      await pacer.breathe();
    }
    await checkSemidefinite(model.sums?.M ?? [{ matrix: model.M }], ranges, limits, pacer);
    return model;
  },
);
