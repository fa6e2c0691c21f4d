// A solve as lists of steps. The method finds a correction to the guess, for the scaled residual at norm 1. Whatever its
// arithmetic, the true residuals before and after it are taken in double-single.
import type { Operator, Vector } from '../backend/backend.js';
import type { GpuBackend } from '../backend/webgpu/gpu-backend.js';
import type { Kernel } from '../backend/webgpu/kernels.js';
import { pairBits } from '../backend/webgpu/numbers.js';
import { bufferOf, scalarsOf } from '../backend/webgpu/workspace.js';
import type { Recurrence } from '../krylov/iteration.js';
import { FRAME_AIM } from '../support/heuristics.js';
import { bind, capture } from './capture.js';
import { KERNELS } from './kernels.js';
import { groupsOver, launch } from './launch.js';
import type { DeviceScales } from './scaling.js';
import type { Step } from './steps.js';
import type { DeviceOperator } from './types.js';

export const REPORT_WORDS = 3;
/** The sizes of `State` in state.wgsl and of `Norms` in norms.wgsl. */
const STATE_BYTES = 44;
const NORMS_BYTES = 32;
/** One workgroup adds up what each of these leaves. */
const MOST_GROUPS = 512;
/** The stages of control.wgsl. */
const [BEGIN, AFTER_STEP, CONCLUDE] = [0, 1, 2];
/** A row's `size` while nothing is known of its entries. */
const UNKNOWN_SIZE = -1000;
const WHAT = 'A vector';

/** The steps of a solve, in their order. Those of `iteration` are repeated. */
export interface SolveSteps {
  before: Step[];
  start: Step[];
  iteration: Step[];
  after: Step[];
}

/** The buffers of a solve, and the work that surrounds its method. */
export class Solve {
  readonly b: GPUBuffer;
  /** The guess and then the answer, followed by two more iterates. */
  readonly iterates: GPUBuffer;
  /** It begins with the tolerance. */
  readonly state: GPUBuffer;
  readonly report: GPUBuffer;
  /** S is the identity until entries have been scaled. */
  readonly scales: DeviceScales;
  private readonly partials: GPUBuffer;
  private readonly groups: number;
  /** An iterate and its residual, scaled. Their workspace never stops. */
  private readonly x: Vector;
  private readonly r: Vector;

  constructor(private readonly backend: GpuBackend) {
    const { commands, n } = backend;
    const { session } = commands;
    const space = backend.workspace(1);
    this.groups = Math.min(groupsOver(backend, n), MOST_GROUPS);
    this.b = session.storage(4 * n, WHAT);
    this.iterates = session.storage(3 * 4 * n, 'A set of three iterates');
    this.state = session.storage(STATE_BYTES, 'The state of a solve');
    this.report = session.storage(4 * REPORT_WORDS, 'The report');
    this.scales = { rows: session.storage(8 * n, 'The scales'), sizes: session.storage(8, 'The scales') };
    session.write(
      this.scales.rows,
      0,
      new Uint32Array(2 * n).map((_, k) => (k % 2) * UNKNOWN_SIZE),
    );
    this.partials = session.storage(NORMS_BYTES * this.groups, 'Partial norms');
    [this.x, this.r] = [space.vector(), space.vector()];
  }

  /** A caller's operator on the method's vectors. */
  operatorOf(operator: DeviceOperator): Operator {
    const { commands, n } = this.backend;
    const [input, output] = [0, 1].map(() => commands.session.storage(4 * n, WHAT));
    return {
      apply: (x, y) => {
        this.pass(KERNELS.convert, y, [bufferOf(x), input], true);
        commands.encode(0, (encoder) => operator.record(encoder, input, output));
        this.pass(KERNELS.convert, y, [bufferOf(y), output]);
      },
    };
  }

  /**
   * Lists the solve's commands, and returns what binds them, for a method in plain f32 or in double-single. The method
   * keeps its residual. Without entries of A nothing says what rounding x will add to that, so it must then fall further.
   */
  async capture(
    A: Operator,
    method: Recurrence,
    hasEntries: boolean,
  ): Promise<(single: boolean) => Promise<SolveSteps>> {
    const { backend, b, iterates, state, report, partials, groups, x, r } = this;
    const correction = await method.solution();
    const [share] = pairBits(hasEntries ? FRAME_AIM.stored : FRAME_AIM.recorded);
    const decide = (stage: number) => {
      const buffers = [scalarsOf(correction).buffer, state, partials, this.scales.sizes, report];
      launch(backend, KERNELS.control, 1, buffers, [groups, stage, share]);
    };
    const judge = async (stage: number) => {
      this.pass(KERNELS.load, x, [iterates, bufferOf(x)], stage === CONCLUDE);
      await A.apply(x, r);
      this.pass(KERNELS.residual, x, [b, bufferOf(x), bufferOf(r), partials]);
      decide(stage);
    };

    const before = await capture(backend, () => judge(BEGIN));
    const start = await capture(backend, () => {
      this.pass(KERNELS.rhs, correction, [b, bufferOf(r), bufferOf(method.rhs)]);
      return method.start();
    });
    const iteration = await capture(backend, async () => {
      await method.step();
      const vectors = [correction, method.residual as Vector].map(bufferOf);
      this.pass(KERNELS.iterate, correction, [...vectors, iterates, partials]);
      decide(AFTER_STEP);
    });
    const after = await capture(backend, async () => {
      await judge(CONCLUDE);
      this.pass(KERNELS.answer, x, [iterates]);
    });
    return async (single) => {
      const bound = await Promise.all([
        bind(backend, before),
        bind(backend, start, { single, repeated: true }),
        bind(backend, iteration, { single, repeated: true }),
        bind(backend, after),
      ]);
      return { before: bound[0], start: bound[1], iteration: bound[2], after: bound[3] };
    };
  }

  /** Queues a kernel of vectors.wgsl, in the lane of the vector `owner`. */
  private pass(kernel: Kernel, owner: Vector, buffers: GPUBuffer[], flag = false): void {
    const { backend, state, scales, groups } = this;
    const shared = [scalarsOf(owner).buffer, state, scales.rows];
    launch(backend, kernel, groups, [...shared, ...buffers], [backend.n, Number(flag)]);
  }
}
