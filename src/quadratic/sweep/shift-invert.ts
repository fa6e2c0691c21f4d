// The search of a disc by Arnoldi's method on shifted solves with the full model, in the scaled unknowns.

import { complex } from '../../dense/complex.js';
import { scaleMatrix } from '../../sparse/scaling.js';
import type { Judged } from '../eigenpair.js';
import { type Evaluator, evaluatorOf, type MatrixPolynomial, polynomialAt } from '../polynomial.js';
import { ShiftedSystem } from '../shifted/system.js';
import type { Region } from '../types.js';
import type { Outcome } from './cover.js';
import { eigenpairsNear, ShiftFailure } from './disc.js';
import { type Disc, narrowed } from './region.js';
import type { Speed } from './speed.js';

export const CROWDED = 'The eigenvalues there are too many or too close for one shift.';

async function scaledPencil({ model, unscaled, omega, pacer }: Speed): Promise<MatrixPolynomial> {
  const Q = await polynomialAt(unscaled, omega, pacer);
  for (const key of ['M', 'D', 'K', 'KE'] as const) {
    Q[key] = scaleMatrix(Q[key], model.scaling, model.scaling);
    await pacer.breathe();
  }
  return Q;
}

async function search(
  speed: Speed,
  system: ShiftedSystem,
  radius: number,
  cell: Region,
  report: () => void,
): Promise<Outcome> {
  const { judge, settings, pacer } = speed;
  // However loose the pairs may be, the count of eigenvalues needs an accurate operator.
  const tolerance = Math.min(settings.rtol, 1e-7) / 10;
  try {
    const { pairs, rulesOut } = await eigenpairsNear(system, radius, tolerance, pacer, report);
    const failure = (cause: string) => ({ cause, rest: narrowed(cell, rulesOut) });
    if (!pairs) return failure(CROWDED);
    const judged: Judged[] = [];
    for (const { lambda, vector } of pairs) {
      judged.push(await judge.assess(lambda, vector(), 10 * tolerance * radius));
      await pacer.breathe();
    }
    if (judged.every(({ accurate }) => accurate)) return judged;
    return failure(`A backward error there stayed above ${settings.rtol}.`);
  } catch (error) {
    if (error instanceof ShiftFailure) return { cause: error.message, solveFailed: true };
    throw error;
  }
}

/** The search at one speed, whose matrices are summed when they are first needed. `report` is called after each solve. */
export function shiftInvertAt(speed: Speed) {
  const { symmetric, factors, settings, pacer } = speed;
  const route = settings.route === 'paper' ? 'paper' : 'reduced';
  let polynomial: MatrixPolynomial | undefined;
  let evaluate: Evaluator | undefined;
  return async ({ re, im, radius }: Disc, cell: Region, report: () => void): Promise<Outcome> => {
    polynomial ??= await scaledPencil(speed);
    evaluate ??= await evaluatorOf(polynomial, pacer);
    const gamma = complex(re, im);
    const Q = evaluate(gamma);
    // A route that was named is kept to.
    const exact = settings.route === 'projection' ? await factors.correctorFor(Q, pacer) : undefined;
    const system = new ShiftedSystem(polynomial, gamma, Q, route, symmetric, exact);
    try {
      const outcome = await search(speed, system, radius, cell, report);
      if (!Array.isArray(outcome) && !outcome.rest) symmetric.release(system.sigma);
      return outcome;
    } finally {
      system.dispose();
    }
  };
}
