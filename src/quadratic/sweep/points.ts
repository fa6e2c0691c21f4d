// The points of a sweep: each speed, with each choice of the parameters' values.

import { rangesOf } from '../model.js';
import { checkSpeed } from '../polynomial.js';
import { combinations, type Ranges } from '../sums.js';
import type { ModelInput, Spectrum } from '../types.js';

export type Point = Pick<Spectrum, 'omega' | 'parameters'>;

/** The parameters change faster than the speed, which is the model's omegaRef by default. */
export function pointsOf(model: ModelInput, { speeds, swept }: { speeds?: number[]; swept?: Ranges }): Point[] {
  const ranges = rangesOf(model, swept);
  const sets = Object.keys(ranges).length > 0 ? combinations(ranges).map((parameters) => ({ parameters })) : [{}];
  for (const omega of speeds ?? []) checkSpeed(omega, model);
  return (speeds ?? [model.omegaRef ?? 1]).flatMap((omega) => sets.map((set) => ({ omega, ...set })));
}
