// What the solver's set-up makes of a matrix: its scaling, and how parallel the solves with its factors are.

import { levelsOf } from '../backend/webgpu/schedule/levels.js';
import { dependentSteps } from '../backend/webgpu/schedule/schedule.js';
import { orderMatrix } from '../ordering/ordering.js';
import { columnsBelowDiagonal } from '../precond/incomplete/ilu0.js';
import type { Recipe } from '../precond/preconditioner.js';
import { PRECONDITIONER_KINDS } from '../precond/table.js';
import { givenRecipe } from '../solver/auto/given.js';
import { Context } from '../solver/context.js';
import { Devices } from '../solver/devices.js';
import { Job } from '../solver/job.js';
import { type Settings, settingsFrom } from '../solver/options.js';
import { createProblem } from '../solver/problem/create.js';
import { requireSymmetric } from '../solver/problem/problem.js';
import type { SolverOptions } from '../solver/types.js';
import { type CsrMatrix, transpose } from '../sparse/csr.js';
import { magnitudesOf, type Profile, type Sizes, sizesOf } from '../sparse/profile.js';
import { type StoredSystem, scaledCopy } from '../sparse/scaled-system.js';
import { hasCode } from '../support/error.js';
import { Pacer } from '../support/pacer.js';

export type Scaling = Sizes & { kind: 'uniform' | 'rows' };

export interface FactorFacts {
  preconditioner: string;
  ordering: Settings['ordering'];
  /** The entries of L below its diagonal. */
  entries?: number;
  /** The longest chain of rows that wait for each other in a triangular solve. */
  levels?: number;
  /** The steps of that solve on WebGPU, where levels are merged. */
  dependentSteps?: number;
  /** The rows on each level of multigrid. */
  gridSizes?: number[];
  negativePivots?: number;
  replacedPivots?: number;
  /** Why there is no factor. The entries and levels of ILU(0) follow from the pattern all the same. */
  failure?: string;
}

const ILU0_ORDERINGS = ['natural', 'rcm', 'multicolor'] as const;
const NO_FACTOR = { 'zero-pivot': 'a zero pivot', 'too-large': 'too large' };

/** The factors that the options name. On `auto`: ILU(0) in the usual orders, and ILDLᵀ if the matrix is symmetric. */
function recipesFor(settings: Settings, symmetric: boolean): Recipe[] {
  const { ilu0 } = PRECONDITIONER_KINDS;
  const given = givenRecipe(settings, symmetric);
  const usual = (symmetric ? (['ilu0', 'ildl'] as const) : (['ilu0'] as const)).flatMap(
    (preconditioner) => givenRecipe({ ...settings, preconditioner }, symmetric) ?? [],
  );
  return (given ? [given] : usual)
    .filter(({ traits }) => traits.needsEntries)
    .flatMap((recipe) =>
      recipe.inColours && settings.ordering === 'auto'
        ? ILU0_ORDERINGS.map((ordering) => ilu0({ ordering }))
        : [recipe],
    );
}

const headingOf = ({ label, ordering, traits }: Recipe): FactorFacts => ({
  preconditioner: label,
  ordering: ordering ?? (traits.factorises ? 'auto' : 'natural'),
});

function shapeOf(lowerTransposed: CsrMatrix, upper: CsrMatrix) {
  const depths = [...new Set([lowerTransposed, upper])].map((T) => levelsOf(T).levelPtr.length - 1);
  return { entries: lowerTransposed.rowPtr[lowerTransposed.rows], levels: Math.max(...depths) };
}

async function withoutFactor(A: CsrMatrix, recipe: Recipe, failure: string): Promise<FactorFacts> {
  const facts = { ...headingOf(recipe), failure };
  if (!recipe.inColours) return facts;
  const order = await orderMatrix(A, recipe.ordering ?? 'natural', false, new Pacer());
  return { ...facts, ...shapeOf(columnsBelowDiagonal(A, order), columnsBelowDiagonal(transpose(A), order)) };
}

async function examine(context: Context, A: CsrMatrix, recipe: Recipe): Promise<FactorFacts> {
  const job = new Job(context.settings, { setup: 0, subspace: 0, solve: 0 });
  try {
    const { triangular: F, summary, gridSizes } = await context.preconditioner({ recipe }, job);
    return {
      ...headingOf(recipe),
      entries: summary?.entries,
      gridSizes,
      ...(F && { ...shapeOf(F.lowerTransposed, F.upper), dependentSteps: await dependentSteps(F, job.pacer) }),
      negativePivots: summary?.negativePivots,
      replacedPivots: summary?.replacedPivots,
    };
  } catch (error) {
    if (!hasCode(error, 'zero-pivot', 'too-large')) throw error;
    return withoutFactor(A, recipe, `no factor: ${NO_FACTOR[error.code as keyof typeof NO_FACTOR]}`);
  } finally {
    context.dispose();
  }
}

/** The scaling of A, and a function for each factor that makes and examines it. */
export async function setUpFacts(
  A: CsrMatrix,
  { symmetry, field }: Profile,
  options: SolverOptions,
): Promise<{ scaling?: Scaling; factors: (() => Promise<FactorFacts>)[] }> {
  const settings = settingsFrom(options);
  if (symmetry === 'rectangular') return { factors: [] };
  if (field === 'complex') {
    const pattern = magnitudesOf(A);
    return {
      factors: recipesFor(settings, false).map((recipe) => () => withoutFactor(pattern, recipe, 'no factor: complex')),
    };
  }
  const devices = new Devices(settings);
  const problem = await createProblem(A, devices, new Pacer());
  const recipes = recipesFor(settings, !problem.asymmetry);
  for (const { name, traits } of recipes)
    if (traits.needsSymmetry) requireSymmetric(problem, `The preconditioner ${name}`);
  const context = new Context(problem, settings, devices, false);
  const matrix = scaledCopy(context.system as StoredSystem);
  return {
    scaling: { kind: context.system.uniform === undefined ? 'rows' : 'uniform', ...sizesOf(matrix) },
    factors: recipes.map((recipe) => () => examine(context, matrix, recipe)),
  };
}
