// A model's matrix as a sum of scaled terms, whose scales may be named parameters.
import { add, type CsrMatrix } from '../sparse/csr.js';
import { shown } from '../sparse/validate.js';
import { SolverError } from '../support/error.js';
import type { Parameters, ScaledTerm } from './types.js';

export const invalidModel = (message: string) => new SolverError('invalid-model', message);

/** These head the other columns of a sweep's table. */
const RESERVED = ['omega', 're', 'im', 'frequency', 'residual', 'unstable', 'covered', 'mode'];
const NAMES = `a word of letters, digits and _ that starts with a letter, and is none of ${RESERVED.join(', ')}`;

export const isName = (name: string) => /^\p{L}[\p{L}\d_]*$/u.test(name) && !RESERVED.includes(name);

export function checkScale(scale: unknown, owner: string): asserts scale is ScaledTerm['scale'] {
  if (scale === undefined || Number.isFinite(scale) || (typeof scale === 'string' && isName(scale))) return;
  throw invalidModel(
    `The scale of ${owner} must be a number or a parameter's name, but is ${shown(scale)}. A name is ${NAMES}.`,
  );
}

export function checkParameters(parameters: unknown = {}): Parameters {
  if (typeof parameters !== 'object' || parameters === null || Array.isArray(parameters)) {
    throw invalidModel(`The model's parameters must be an object such as { "mu": 0.4 }, but are ${shown(parameters)}.`);
  }
  for (const [name, value] of Object.entries(parameters)) {
    if (!isName(name)) throw invalidModel(`The parameter ${shown(name)} needs another name: ${NAMES}.`);
    if (!Number.isFinite(value)) throw invalidModel(`The parameter ${name} must be a number, but is ${shown(value)}.`);
  }
  return { ...parameters };
}

const isTerm = (input: unknown) => typeof input === 'object' && input !== null && 'matrix' in input;

/** The terms of a caller's matrix, which is one term unless it is given as a sum. Their matrices are not checked. */
export function termsIn(input: unknown, key: string): (ScaledTerm<unknown> & { name: string })[] {
  if (!Array.isArray(input) || !input.some(isTerm)) return [{ matrix: input, name: key }];
  return input.map((term, k) => {
    const name = input.length > 1 ? `term ${k + 1} of ${key}` : key;
    const { matrix, scale, ...others } = Object(term);
    if (matrix === undefined || Object.keys(others).length > 0)
      throw invalidModel(`Each term of ${key} must be { matrix, scale }.`);
    checkScale(scale, name);
    return { matrix, scale, name };
  });
}

export const factorOf = ({ scale = 1 }: ScaledTerm<unknown>, parameters: Parameters = {}) =>
  typeof scale === 'string' ? parameters[scale] : scale;

/** The sum of one or more terms. */
export function sumOf(terms: ScaledTerm<CsrMatrix>[], key: string, parameters?: Parameters): CsrMatrix {
  const [{ matrix: first }, ...others] = terms;
  const factor = factorOf(terms[0], parameters);
  if (factor === 1 && others.length === 0) return first;
  const scaled = { ...first, values: first.values.map((value) => factor * value) };
  const sum = others.reduce((total: CsrMatrix, term) => add(1, total, factorOf(term, parameters), term.matrix), scaled);
  if (sum.values.every(Number.isFinite)) return sum;
  throw invalidModel(`The terms of ${key} have a sum too large for double precision.`);
}

/** The same sum, with the terms that no parameter scales as one. */
export function gathered(terms: ScaledTerm<CsrMatrix>[], key: string): ScaledTerm<CsrMatrix>[] {
  const fixed = terms.filter(({ scale }) => typeof scale !== 'string');
  return [
    ...(fixed.length > 0 ? [{ matrix: sumOf(fixed, key) }] : []),
    ...terms.filter((term) => !fixed.includes(term)),
  ];
}

/** The values of each parameter. */
export type Ranges = Record<string, number[]>;

/** Every choice of one value for each parameter. The last changes fastest. */
export const combinations = (ranges: Ranges): Parameters[] =>
  Object.entries(ranges).reduce<Parameters[]>(
    (sets, [name, values]) => sets.flatMap((set) => values.map((value) => ({ ...set, [name]: value }))),
    [{}],
  );

export const extremesOf = (values: number[]) => [
  values.reduce((a, b) => Math.min(a, b)),
  values.reduce((a, b) => Math.max(a, b)),
];
