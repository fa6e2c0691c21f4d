// The checks of a pencil's matrices.
import { indefiniteMass } from '../eigen/pair.js';
import { invalidOption, numberThat } from '../solver/options.js';
import { asSymmetric } from '../sparse/as-symmetric.js';
import { checkComplex, checkMatrix } from '../sparse/check.js';
import { type CsrMatrix, diagonal } from '../sparse/csr.js';
import { doubled, kindOf } from '../sparse/doubled.js';
import { toCsr } from '../sparse/foreign.js';
import { invalidMatrix, isComplex } from '../sparse/validate.js';
import { SolverError } from '../support/error.js';
import { option } from '../support/wording.js';

export const COUNT = numberThat('a whole number, 1 or more', (value) => Number.isInteger(value) && value >= 1);

export function checkCount(count: number, n: number): void {
  if (count > n) throw invalidOption(`${option('count')} is ${count}, but K has only ${n} rows.`);
}

export const checkSymmetric = (input: unknown, name: string) =>
  asSymmetric(checkMatrix(toCsr(input, name), name), name);

/** A real symmetric matrix, or a Hermitian one with its `imag`. */
export function checkHermitian(input: unknown, name: string): CsrMatrix {
  const given = toCsr(input, name);
  if (!isComplex(given)) return checkSymmetric(given, name);
  const A = checkComplex(given, name);
  checkMatrix({ ...A, imag: undefined }, name);
  if (kindOf(A) === 'hermitian') return A;
  const cause = 'but it differs from its conjugate transpose. Damping makes the eigenvalues complex';
  throw new SolverError('not-symmetric', `A complex ${name} must be Hermitian, ${cause}.`);
}

/** The real symmetric matrix of twice the order, which has each eigenvalue twice. */
export const realForm = (A: CsrMatrix, name: string) => asSymmetric(doubled(A, 'hermitian'), name);

/** What M's diagonal tells at once. */
export function checkMass(input: unknown, n: number): CsrMatrix {
  const M = checkHermitian(input, 'M');
  if (M.rows !== n) throw invalidMatrix(`M has ${M.rows} rows, but K has ${n}.`);
  const masses = diagonal(M);
  const hasEntries = (i: number) =>
    [M.values, M.imag].some((parts) => parts?.subarray(M.rowPtr[i], M.rowPtr[i + 1]).some((part) => part !== 0));
  for (let i = 0; i < n; i++) {
    if (masses[i] < 0) throw indefiniteMass(`M[${i}, ${i}] is ${masses[i]} (indices from 0)`);
    if (masses[i] === 0 && hasEntries(i)) {
      throw indefiniteMass(`row ${i} has entries beside a zero on the diagonal (indices from 0)`);
    }
  }
  if (n > 0 && masses.every((mass) => mass === 0)) throw invalidMatrix('M is zero, so there are no modes.');
  return M;
}
