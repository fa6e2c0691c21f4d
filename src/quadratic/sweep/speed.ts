import type { Pacer } from '../../support/pacer.js';
import type { Judge } from '../eigenpair.js';
import type { sweepSettings } from '../options.js';
import type { ScaledModel } from '../scaled-model.js';
import type { ComplexFactors } from '../shifted/factored.js';
import type { SymmetricSolvers } from '../shifted/symmetric.js';
import type { Model } from '../types.js';

/** What the searches at one point work with. All but the first four last for the whole sweep. */
export interface Speed {
  omega: number;
  /** The model with the parameters of this point. */
  unscaled: Model;
  judge: Judge;
  /** This point and those after it. */
  pointsLeft: number;
  model: ScaledModel;
  symmetric: SymmetricSolvers;
  factors: ComplexFactors;
  settings: ReturnType<typeof sweepSettings>;
  pacer: Pacer;
}
