import type { Backend, Operator } from '../backend/backend.js';
import type { MethodName } from '../krylov/table.js';
import type { Recipe } from '../precond/preconditioner.js';
import type { Site } from './devices.js';

/** A method with a preconditioner. */
export interface Choice {
  method: MethodName;
  recipe: Recipe;
  /** Why it is tried. */
  reason: string;
  /** How many times cheaper than a sure choice it must promise to be. 1 by default. */
  risk?: number;
  /** The most bytes for the preconditioner, where that was not the caller's choice. */
  maxBytes?: number;
  /** With more negative eigenvalues than this, a method that needs their subspace gives up. */
  maxNegative?: number;
  /** On WebGPU: shaders make its operators from the device's own values. */
  onDevice?: boolean;
  /** Why its complete factor is the host's, where the device's was to be expected. */
  whyOnHost?: string;
}

/** A choice on a backend. */
export type Placed = Choice &
  Site & {
    /** The seconds that the CPU would need for what the device sets up. The GPU may take as long. */
    setUpSeconds?: number;
    /** Given the operators of an iteration as placed, throws `gpu-limit` if the CPU would be faster after all. */
    checkPrice?(backend: Backend, operators: (Operator | undefined)[]): Promise<void>;
  };

/** A plan's iteration budget. */
export interface Budget {
  /** The iterations after which its rate says how many more it needs. */
  trial: number;
  /** The iterations that cost as much as the next plan would. */
  worth: number;
  /** The step at which the true residual is first looked at. */
  firstCheck: number;
}

/** One way to solve, with nothing left on `auto`. */
export type Plan = Placed & {
  budget: Budget;
  /** No preconditioner is better than this one, so only another method could do better. */
  isStrongest: boolean;
};

/** Whether shaders make the choice's complete factor. */
export const isDeviceFactor = ({ onDevice, recipe }: Pick<Choice, 'onDevice' | 'recipe'>) =>
  !!onDevice && !!recipe.traits.factorises;

/** Equal for recipes that give the same preconditioner. */
export const recipeKey = ({ label, ordering, storage }: Recipe) => `${label} ${ordering} ${storage}`;
/** Equal for plans that share their whole set-up. */
export const planKey = (plan: Placed) =>
  `${plan.method} ${recipeKey(plan.recipe)} ${plan.arithmetic} ${!!plan.onDevice}`;
