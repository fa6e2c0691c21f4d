// A caller's complex vectors.
import type { ComplexVector } from '../dense/complex.js';
import { SolverError } from '../support/error.js';
import { type HostVector, toFlat } from './foreign.js';
import { checkVector } from './validate.js';

/** The real and imaginary parts of a vector. Without `im` it is real. */
export interface ComplexHostVector {
  re: HostVector;
  im?: HostVector;
}

export function isComplexVector(value: unknown): value is ComplexHostVector {
  const { re, im } = Object(value);
  return typeof re === 'object' || typeof im === 'object';
}

/** Checks a complex vector of length n and returns a copy. */
export function checkComplexVector({ re, im }: ComplexHostVector, n: number, name: string): ComplexVector {
  const part = (given: unknown, key: string) => checkVector(toFlat(given, `${name}.${key}`), n, `${name}.${key}`);
  return { re: part(re, 're'), im: im === undefined ? new Float64Array(n) : part(im, 'im') };
}

/** The error for a real vector beside a complex A, where the result has the form of that vector. */
export function needsComplexVector(name: string): SolverError {
  return new SolverError(
    'unsupported-format',
    `A is complex, so the result is too. Give ${name} as { re, im }, or as { re } if it is real.`,
  );
}
