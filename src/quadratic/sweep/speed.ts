import type { Pacer } from '../../support/pacer.js';
import type { Judge } from '../eigenpair.js';
import type { sweepSettings } from '../options.js';
import type { ScaledModel } from '../scaled-model.js';
import type { SymmetricSolvers } from '../shifted/symmetric.js';

/** What the searches at one speed work with. All but the speed and its judge last for the whole sweep. */
export interface Speed {
  omega: number;
  judge: Judge;
  model: ScaledModel;
  symmetric: SymmetricSolvers;
  settings: ReturnType<typeof sweepSettings>;
  pacer: Pacer;
}
