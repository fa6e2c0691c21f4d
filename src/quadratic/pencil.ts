import { add, type CsrMatrix } from '../sparse/csr.js';
import { shown } from '../sparse/validate.js';
import { SolverError } from '../support/error.js';
import type { Pacer } from '../support/pacer.js';
import { times } from './complex.js';
import type { Complex, Model } from './types.js';

/** The matrices of Q(λ) = λ²M + λD + K at one speed. */
export interface Pencil {
  M: CsrMatrix;
  D: CsrMatrix;
  K: CsrMatrix;
}

export function checkSpeed(omega: unknown): void {
  if (typeof omega === 'number' && omega > 0 && Number.isFinite(omega)) return;
  throw new SolverError('invalid-option', `The speed omega must be a positive number, but is ${shown(omega)}.`);
}

/** Σ factor·matrix over the matrices that are there. `name` is for the error if it overflows. */
async function sum(name: string, n: number, terms: [number, CsrMatrix?][], pacer: Pacer): Promise<CsrMatrix> {
  const empty = { rowPtr: new Int32Array(n + 1), colIdx: new Int32Array(0), values: new Float64Array(0) };
  let total: CsrMatrix = { rows: n, cols: n, ...empty };
  for (const [factor, matrix] of terms) {
    if (matrix) total = add(1, total, factor, matrix);
    await pacer.breathe();
  }
  if (total.values.every(Number.isFinite)) return total;
  throw new SolverError('invalid-option', `${name} has entries too large for double precision.`);
}

export async function pencilAt(model: Model, omega: number, pacer: Pacer): Promise<Pencil> {
  const { M, KE, KR, Kg, DM, DR, DG, omegaRef = 1 } = model;
  const ratio = omega / omegaRef;
  const damping: [number, CsrMatrix?][] = [
    [1 / ratio - 1, DR],
    [ratio, DG],
    [1, DM],
  ];
  const stiffness: [number, CsrMatrix?][] = [
    [1, KR],
    [ratio * ratio - 1, Kg],
    [1, KE],
  ];
  return {
    M,
    D: await sum(`The damping at omega = ${omega}`, M.rows, damping, pacer),
    K: await sum(`The stiffness at omega = ${omega}`, M.rows, stiffness, pacer),
  };
}

/** The complex matrix Q(γ). */
export async function evaluate({ M, D, K }: Pencil, gamma: Complex, pacer: Pacer): Promise<CsrMatrix> {
  const square = times(gamma, gamma);
  const part = (mass: number, damping: number, stiffness: number) => {
    const terms: [number, CsrMatrix][] = [
      [mass, M],
      [damping, D],
      [stiffness, K],
    ];
    return sum(`The problem at the shift (${gamma.re}, ${gamma.im})`, M.rows, terms, pacer);
  };
  // Both parts have the union of the three patterns.
  return { ...(await part(square.re, gamma.re, 1)), imag: (await part(square.im, gamma.im, 0)).values };
}
