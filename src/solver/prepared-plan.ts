import type { Backend, Operator, Resource } from '../backend/backend.js';
import { hostOperator } from '../backend/host-operator.js';
import type { Factorisation } from '../direct/factorisation.js';
import type { Iteration } from '../krylov/iteration.js';
import type { Method } from '../krylov/method.js';
import { METHOD_TABLE } from '../krylov/table.js';
import type { Preconditioner } from '../precond/preconditioner.js';
import { multiplyBy } from '../sparse/scaling.js';
import { PRODUCTS_IN_A_COPY } from '../support/heuristics.js';
import { Pacer } from '../support/pacer.js';
import type { Context } from './context.js';
import type { Job } from './job.js';
import type { Plan } from './plan.js';
import { DIRECT_VECTORS } from './refinement/direct-steps.js';
import { PlacedSubspace } from './subspace.js';
import type { LastRun } from './trace.js';

/** The scaled matrix, by products on the host until a copy on the backend has been earned. Most exact solves need none. */
function hostProductsFirst({ problem, system }: Context, place: (pacer: Pacer) => Promise<Operator>): Operator {
  const onHost = hostOperator(async ([x]) => [
    multiplyBy(system.row, await problem.multiply(multiplyBy(system.column, x))),
  ]);
  let products = 0;
  let placed: Operator | undefined;
  return {
    async apply(x, y) {
      if (x.workspace.lanes > 1 || ++products > PRODUCTS_IN_A_COPY) placed ??= await place(new Pacer());
      await (placed ?? onHost).apply(x, y);
    },
  };
}

/** A plan that is ready to run: its operators on a backend, and its subspace. */
export class PreparedPlan implements Resource {
  readonly method: Method;
  readonly subspace: PlacedSubspace;
  private current?: Iteration;

  private constructor(
    readonly plan: Plan,
    readonly context: Context,
    readonly backend: Backend,
    readonly preconditioner: Preconditioner,
    private readonly A: Operator,
    private readonly T: Operator | undefined,
  ) {
    const { system, subspace: known, settings, symbolic } = context;
    this.method = METHOD_TABLE[plan.method];
    const limits = { use: this.method.subspace, maxCount: plan.maxNegative, maxBytes: settings.memoryBudget };
    this.subspace = new PlacedSubspace({
      backend,
      A,
      T,
      preconditioner,
      system,
      known,
      symbolic,
      threads: settings.threads,
      ...limits,
    });
  }

  static async create(plan: Plan, context: Context, job: Job): Promise<PreparedPlan> {
    const { problem, system, devices } = context;
    const { definite = 'no', subspace, needsSymmetry } = METHOD_TABLE[plan.method];
    const { pacer } = job;
    job.report('factor');
    const preconditioner = await context.preconditioner(plan, job);
    await pacer.breathe();
    const backend = await devices.backend(problem.n, plan);
    try {
      const place = (placing: Pacer) => problem.on(backend, system, placing, !needsSymmetry);
      const seldomNeeded = plan.budget.firstCheck < PRODUCTS_IN_A_COPY && !backend.batched;
      const A = seldomNeeded ? hostProductsFirst(context, place) : await place(pacer);
      await pacer.breathe();
      const T = await preconditioner.on({ backend, A, definite, pacer });
      await plan.checkPrice?.(backend, [A, T]);
      const prepared = new PreparedPlan(plan, context, backend, preconditioner, A, T);
      if (subspace) await job.bookTo('subspace', () => prepared.subspace.prepare(job));
      return prepared;
    } catch (error) {
      backend.dispose();
      throw error;
    }
  }

  /** How many right-hand sides to run side by side. A caller's operator takes one. */
  get lanes(): number {
    const { method, plan, context, A, T } = this;
    const callers = context.problem.operator || plan.recipe.traits.callers;
    const pays = T || method.subspace || A.lanesPay !== false;
    return method.runsInLanes && !callers && pays ? this.backend.width : 1;
  }

  /** The factor with which plain steps come first, where the method is ours to choose. */
  get directFactor(): Factorisation | undefined {
    const { factorisation } = this.preconditioner;
    const suits = this.context.settings.method === 'auto' && !this.method.subspace && !this.backend.batched;
    return suits && factorisation?.inertia.zero === 0 ? factorisation : undefined;
  }

  get negativeCount(): number | undefined {
    const { deflation, tooMany } = this.subspace;
    return this.method.subspace && !tooMany ? deflation.negativeCount : undefined;
  }

  /** What a result says of it. `vectors` are those for one right-hand side. */
  get report(): Omit<LastRun, 'plan'> {
    const { current, backend, subspace, negativeCount } = this;
    const { summary: factor, advice } = this.preconditioner;
    const isDirect = !current && this.directFactor !== undefined;
    const shared = subspace.deflation.vectors;
    const vectors = isDirect ? DIRECT_VECTORS : shared + (backend.vectorsHeld - shared) / (current?.space.lanes ?? 1);
    const nullity = this.context.nullSpace?.dimension;
    return { isDirect, nullity, vectors, negativeCount, tooManyNegative: subspace.tooMany, factor, advice };
  }

  /** The method, with work space for so many lanes. It is kept for the next solve. */
  iteration(lanes: number): Iteration {
    if (this.current?.space.lanes !== lanes) {
      this.current?.dispose();
      this.current = undefined;
      const { backend, A, T, plan } = this;
      const { innerRtol, restart } = this.context.settings;
      const { deflation } = this.subspace;
      const varyingT = plan.recipe.traits.callers === true;
      this.current = this.method.create({ backend, lanes, A, T, varyingT, deflation, innerRtol, restart });
    }
    return this.current;
  }

  dispose(): void {
    this.backend.dispose();
  }
}
