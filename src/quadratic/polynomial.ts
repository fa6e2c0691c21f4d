import { times } from '../dense/complex.js';
import { maxNorm } from '../dense/vector.js';
import { add, type CsrMatrix } from '../sparse/csr.js';
import { shown } from '../sparse/validate.js';
import { SolverError } from '../support/error.js';
import type { Pacer } from '../support/pacer.js';
import { option } from '../support/wording.js';
import { factorOf } from './sums.js';
import type { Complex, Model, ScaledTerm } from './types.js';

/** The matrices of Q(λ) = λ²M + λD + K at one speed. */
export interface MatrixPolynomial {
  M: CsrMatrix;
  D: CsrMatrix;
  K: CsrMatrix;
  /** The symmetric part of K that preconditions. */
  KE: CsrMatrix;
}

/** The damping DR is divided by the speed. */
export function checkSpeed(omega: unknown, { DR }: { DR?: unknown } = {}): void {
  if (typeof omega === 'number' && (omega > 0 || (omega === 0 && !DR)) && Number.isFinite(omega)) return;
  const speed = option('omega', 'The speed omega', { offered: 'A speed in %' });
  const rule = DR ? 'a positive number, since DR is divided by it' : 'a positive number or zero';
  throw new SolverError('invalid-option', `${speed} must be ${rule}, but is ${shown(omega)}.`);
}

export const MATRIX_KEYS = ['M', 'KE', 'KR', 'Kg', 'DM', 'DR', 'DG'] as const;

/** A model in which the matrices that depend on parameters are sums. M and KE then only precondition and scale. */
export interface VariedModel extends Model {
  sums?: Partial<Record<(typeof MATRIX_KEYS)[number], ScaledTerm<CsrMatrix>[]>>;
}

/** The part factor·λᵖ·matrix of Q(λ). */
export interface Term {
  matrix: CsrMatrix;
  power: number;
  factor: number;
}

/** The terms of a model at its parameters, always in one order. The speed is omegaRef by default. */
export function termsAt(model: VariedModel, omega?: number): Term[] {
  const { omegaRef = 1, parameters, sums } = model;
  const ratio = (omega ?? omegaRef) / omegaRef;
  const parts = [
    ['KR', 0, 1],
    ['Kg', 0, ratio * ratio - 1],
    ['KE', 0, 1],
    ['DR', 1, 1 / ratio - 1],
    ['DG', 1, ratio],
    ['DM', 1, 1],
    ['M', 2, 1],
  ] as const;
  return parts.flatMap(([key, power, factor]) => {
    const terms = sums?.[key] ?? (model[key] ? [{ matrix: model[key] }] : []);
    return terms.map((term) => ({ matrix: term.matrix, power, factor: factor * factorOf(term, parameters) }));
  });
}

const overflow = (name: string) =>
  new SolverError('invalid-option', `${name} has entries too large for double precision.`);

const nameAt = (power: number, omega: number) => `The ${['stiffness', 'damping', 'mass'][power]} at omega = ${omega}`;

/** Σ factor·matrix. `name` is for the error if it overflows. */
async function sum(name: string, n: number, terms: Omit<Term, 'power'>[], pacer: Pacer): Promise<CsrMatrix> {
  const empty = { rowPtr: new Int32Array(n + 1), colIdx: new Int32Array(0), values: new Float64Array(0) };
  let total: CsrMatrix = { rows: n, cols: n, ...empty };
  for (const { factor, matrix } of terms) {
    total = add(1, total, factor, matrix);
    await pacer.breathe();
  }
  if (total.values.every(Number.isFinite)) return total;
  throw overflow(name);
}

const termsOf = (model: Model, omega: number, power: number) =>
  termsAt(model, omega).filter((term) => term.power === power);

export async function polynomialAt(model: VariedModel, omega: number, pacer: Pacer): Promise<MatrixPolynomial> {
  const part = (power: number) => sum(nameAt(power, omega), model.M.rows, termsOf(model, omega, power), pacer);
  return { M: model.sums?.M ? await part(2) : model.M, KE: model.KE, D: await part(1), K: await part(0) };
}

/** Σⱼ|aᵢⱼ|·weights[j] for row i. */
export function weightedRow({ rowPtr, colIdx, values }: CsrMatrix, i: number, weights: Float64Array): number {
  let sum = 0;
  for (let p = rowPtr[i], end = rowPtr[i + 1]; p < end; p++) sum += Math.abs(values[p]) * weights[colIdx[p]];
  return sum;
}

/** The sum of the magnitudes in row i of Σ factor·matrix. `row` is work space, which is zero before and after. */
function rowSize(terms: Term[], i: number, row: Float64Array): number {
  for (const { matrix, factor } of terms) {
    const { rowPtr, colIdx, values } = matrix;
    for (let p = rowPtr[i], end = rowPtr[i + 1]; p < end; p++) row[colIdx[p]] += factor * values[p];
  }
  let size = 0;
  for (const { matrix } of terms) {
    const { rowPtr, colIdx } = matrix;
    for (let p = rowPtr[i], end = rowPtr[i + 1]; p < end; p++) {
      size += Math.abs(row[colIdx[p]]);
      row[colIdx[p]] = 0;
    }
  }
  return size;
}

/** The ∞-norms of K_Ω, D_Ω and M, which are not formed. Bounds on the sizes of their rows spare most of those. */
export async function normsAt(model: Model, omega: number, bounds: Float64Array[], pacer: Pacer): Promise<number[]> {
  const row = new Float64Array(model.M.rows);
  const norms: number[] = [];
  for (const [power, bound] of bounds.entries()) {
    const terms = termsOf(model, omega, power);
    let largest = rowSize(terms, Math.max(0, bound.indexOf(maxNorm(bound))), row);
    for (let i = 0; i < row.length; i++) {
      if (!(bound[i] <= largest)) largest = Math.max(largest, rowSize(terms, i, row));
      if (i % 1024 === 0 && pacer.due()) await pacer.pause();
    }
    if (!Number.isFinite(largest)) throw overflow(nameAt(power, omega));
    norms.push(largest);
  }
  return norms;
}

/** The complex matrix Q(γ), always on one pattern. With a loss factor η, K stands for (1 + iη)K. */
export type Evaluator = (gamma: Complex, lossFactor?: number) => CsrMatrix;

export async function evaluatorOf({ M, D, K }: MatrixPolynomial, pacer: Pacer): Promise<Evaluator> {
  const union = add(0, add(0, K, 0, D), 0, M);
  const aligned: Float64Array[] = [];
  for (const A of [K, D, M]) {
    await pacer.breathe();
    aligned.push(A.values.length === union.values.length ? A.values : add(1, A, 0, union).values);
  }
  const [[k, d, m], { rows, cols, rowPtr, colIdx }] = [aligned, union];
  return (gamma, lossFactor = 0) => {
    const square = times(gamma, gamma);
    const [values, imag] = [new Float64Array(k.length), new Float64Array(k.length)];
    for (let p = 0; p < k.length; p++) {
      values[p] = square.re * m[p] + gamma.re * d[p] + k[p];
      imag[p] = square.im * m[p] + gamma.im * d[p] + lossFactor * k[p];
    }
    if (Number.isFinite(maxNorm(values)) && Number.isFinite(maxNorm(imag)))
      return { rows, cols, rowPtr, colIdx, values, imag };
    throw overflow(`The problem at the shift (${gamma.re}, ${gamma.im})`);
  };
}
