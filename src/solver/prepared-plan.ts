import type { Backend, Operator, Resource } from '../backend/backend.js';
import { hostOperator } from '../backend/host-operator.js';
import type { Factorisation } from '../direct/factorisation.js';
import type { Iteration } from '../krylov/iteration.js';
import type { Method, Parts } from '../krylov/method.js';
import { METHOD_TABLE } from '../krylov/table.js';
import type { Preconditioner } from '../precond/preconditioner.js';
import { isStored } from '../sparse/scaled-system.js';
import { multiplyBy } from '../sparse/scaling.js';
import { PRODUCTS_IN_A_COPY } from '../support/heuristics.js';
import { Pacer } from '../support/pacer.js';
import type { Context } from './context.js';
import type { DeviceSetUp } from './device-set-up.js';
import type { FactorCheck } from './factor-check.js';
import type { Job } from './job.js';
import { isDeviceFactor, type Plan, recipeKey } from './plan.js';
import { DIRECT_VECTORS } from './refinement/direct-steps.js';
import { PlacedSubspace } from './subspace.js';
import type { LastRun } from './trace.js';

/** The scaled matrix, by products on the host until a copy on the backend has been earned. Most exact solves need none. */
function hostProductsFirst({ problem, system }: Context, copy: (pacer: Pacer) => Promise<Operator>): Operator {
  const onHost = hostOperator(async ([x]) => [
    multiplyBy(system.row, await problem.multiply(multiplyBy(system.column, x))),
  ]);
  let products = 0;
  let placed: Operator | undefined;
  return {
    async apply(x, y) {
      if (x.workspace.lanes > 1 || ++products > PRODUCTS_IN_A_COPY) placed ??= await copy(new Pacer());
      await (placed ?? onHost).apply(x, y);
    },
  };
}

/** A plan's matrix and preconditioner on its backend. */
interface Operators {
  backend: Backend;
  preconditioner: Preconditioner;
  A: Operator;
  T: Operator | undefined;
  device?: DeviceSetUp;
}

async function place(plan: Plan, context: Context, job: Job): Promise<Operators> {
  const { problem, system, devices, isKept } = context;
  const { definite = 'no', needsSymmetry } = METHOD_TABLE[plan.method];
  const { pacer } = job;
  if (plan.onDevice) context.dispose();
  const preconditioner = await (plan.onDevice ? context.setUp(plan, job) : context.preconditioner(plan, job));
  await pacer.breathe();
  const seldomNeeded = plan.budget.firstCheck < PRODUCTS_IN_A_COPY && plan.backend === 'cpu';
  const backend = await devices.backend(problem.n, plan, seldomNeeded ? 0 : problem.matrix?.values.length);
  const matrix = (placing = pacer) => problem.on(backend, system, placing, !needsSymmetry);
  try {
    if (plan.onDevice && isStored(system)) {
      const { DeviceSetUp } = await import('./with-device.js');
      const placement = { backend, definite, pacer } as const;
      const device = await DeviceSetUp.create(system, preconditioner, placement, isKept ? undefined : matrix);
      return { backend, preconditioner, A: device.A, T: device.T, device };
    }
    const A = seldomNeeded ? hostProductsFirst(context, matrix) : await matrix();
    await pacer.breathe();
    return { backend, preconditioner, A, T: await preconditioner.on({ backend, A, definite, pacer }) };
  } catch (error) {
    backend.dispose();
    if (plan.onDevice) preconditioner.dispose?.();
    throw error;
  }
}

/** A plan that is ready to run: its operators on a backend, and its subspace. */
export class PreparedPlan implements Resource {
  readonly method: Method;
  readonly backend: Backend;
  readonly preconditioner: Preconditioner;
  readonly subspace: PlacedSubspace;
  private current?: Iteration;
  private recycled?: Parts['recycled'];
  private check?: FactorCheck;

  private constructor(
    readonly plan: Plan,
    public context: Context,
    private readonly operators: Operators,
  ) {
    const { system, subspace: known, settings, symbolic } = context;
    this.method = METHOD_TABLE[plan.method];
    this.backend = operators.backend;
    this.preconditioner = operators.preconditioner;
    const inPlace = context.isKept && isDeviceFactor(plan);
    const limits = { inPlace, use: this.method.subspace, maxCount: plan.maxNegative, maxBytes: settings.memoryBudget };
    this.subspace = new PlacedSubspace({ ...operators, system, known, symbolic, threads: settings.threads, ...limits });
  }

  static async create(plan: Plan, context: Context, job: Job): Promise<PreparedPlan> {
    job.report('factor');
    context.devices.allow(plan.setUpSeconds);
    const operators = await place(plan, context, job);
    const prepared = new PreparedPlan(plan, context, operators);
    try {
      await plan.checkPrice?.(operators.backend, [operators.A, operators.T]);
      await prepared.complete(job);
      await prepared.loadRecycling();
      return prepared;
    } catch (error) {
      prepared.dispose();
      throw error;
    }
  }

  /** Takes the matrix of another context in place, if its operators can follow new values. */
  async follow(context: Context, job: Job): Promise<boolean> {
    const { device } = this.operators;
    if (!device || !isStored(context.system)) return false;
    job.report('factor');
    context.devices.allow(this.plan.setUpSeconds);
    const system = await device.follow(context.system, job.pacer);
    if (!system) return false;
    context.system = system;
    this.context = context;
    this.subspace.turnTo(system);
    await this.complete(job);
    return true;
  }

  /** What is left to do once the operators are in place. */
  private async complete(job: Job): Promise<void> {
    const { recipe, onDevice } = this.plan;
    const { backend, A, T } = this.operators;
    if (isDeviceFactor(this.plan)) {
      const { FactorCheck } = await import('./with-device.js');
      this.check ??= new FactorCheck(backend, A, T);
      await this.check.run(job.pacer);
    }
    if (this.method.subspace) await job.bookTo('subspace', () => this.subspace.prepare(job));
    if (onDevice) this.context.onDevice = recipeKey(recipe);
  }

  private async loadRecycling(): Promise<void> {
    const { context, operatorLanes: lanes } = this;
    const { backend, A } = this.operators;
    const { recycle } = context.settings;
    if (!recycle || !context.isKept || !this.method.recycles || this.plan.arithmetic === 'single') return;
    const { Recycler, recycledMinres } = await import('./recycling/recycled-minres.js');
    const recycler = context.recycler ?? new Recycler(recycle);
    context.recycler = recycler;
    this.recycled = (T, flipped) =>
      recycledMinres(backend.workspace(1), { backend, lanes, A, T, flipped }, recycler, () => this.context.system);
  }

  /** A caller's operator takes one lane. */
  private get operatorLanes(): number {
    return this.context.problem.operator || this.plan.recipe.traits.callers ? 1 : this.backend.width;
  }

  /** How many right-hand sides to run side by side. Recycled ones learn from each other, and so take turns. */
  get lanes(): number {
    const { method, recycled } = this;
    const { A, T } = this.operators;
    const pays = T || method.subspace || A.lanesPay !== false;
    return method.runsInLanes && !recycled && pays ? this.operatorLanes : 1;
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
    const vectors = isDirect
      ? DIRECT_VECTORS
      : shared + (backend.vectorsHeld - shared - (this.check?.vectors ?? 0)) / (current?.space.lanes ?? 1);
    const nullity = this.context.nullSpace?.dimension;
    return { isDirect, nullity, vectors, negativeCount, tooManyNegative: subspace.tooMany, factor, advice };
  }

  /** The method, with work space for so many lanes. It is kept for the next solve. */
  iteration(lanes: number): Iteration {
    if (this.current?.space.lanes !== lanes) {
      this.current?.dispose();
      this.current = undefined;
      const { backend, A, T } = this.operators;
      const { innerRtol, restart } = this.context.settings;
      const { deflation } = this.subspace;
      const { recycled } = this;
      const varyingT = this.plan.recipe.traits.callers === true;
      this.current = this.method.create({ backend, lanes, A, T, varyingT, deflation, innerRtol, restart, recycled });
    }
    return this.current;
  }

  dispose(): void {
    this.backend.dispose();
    if (!this.plan.onDevice) return;
    this.preconditioner.dispose?.();
    this.context.onDevice = undefined;
  }
}
