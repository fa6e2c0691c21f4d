import type { CsrMatrix } from '../../sparse/csr.js';
import type { Factor } from '../../sparse/factor.js';
import type { Pattern } from '../../sparse/pattern.js';
import { SolverError } from '../../support/error.js';
import type { Pacer } from '../../support/pacer.js';
import type {
  Backend,
  Basis,
  DerivedOperator,
  MatrixOptions,
  Operator,
  Resource,
  Vector,
  Workspace,
} from '../backend.js';
import type { Batch, RecordedOperator, Work } from '../device-types.js';
import { GpuBasis } from './basis.js';
import { Commands } from './commands.js';
import { DeviceEntries } from './entries.js';
import { Fusion } from './fusion.js';
import { ARGUMENT_BYTES } from './kernels.js';
import type { Forms } from './pipelines.js';
import { Session } from './session.js';
import { MAX_BLOCK_ROWS, type SharedDevice } from './shared-device.js';
import { bufferOf, GpuWorkspace } from './workspace.js';

/** Four lanes fill the 256 threads that a workgroup may have by default. */
const WIDTH = 4;
/** A caller's operator is guessed to move as much as this many vectors. */
const RECORDED_VECTORS = 64;

/** What the kernels need. Every conforming device has more. */
const LEAST_LIMITS = {
  maxStorageBuffersPerShaderStage: 8,
  maxComputeInvocationsPerWorkgroup: 64,
  maxUniformBufferBindingSize: ARGUMENT_BYTES,
  maxStorageBufferBindingSize: ARGUMENT_BYTES,
  maxBufferSize: ARGUMENT_BYTES,
};

function checkLimits(limits: GPUSupportedLimits): void {
  for (const [name, least] of Object.entries(LEAST_LIMITS)) {
    const limit = limits[name as keyof typeof LEAST_LIMITS];
    if (limit < least)
      throw new SolverError('gpu-limit', `The device's ${name} is ${limit}, and must be ${least} or more.`);
  }
}

/** The most lanes that a device's workgroups have threads for. */
export const widthOf = ({ device, tuning }: SharedDevice) =>
  device.limits.maxComputeInvocationsPerWorkgroup >= WIDTH * tuning.slots ? WIDTH : 1;

export class GpuBackend implements Backend {
  readonly name = 'webgpu';
  readonly batched = true;
  readonly width: number;
  readonly epsilon: number;
  readonly fusion: Fusion;
  private readonly holders = new Set<GpuWorkspace | GpuBasis>();

  constructor(
    context: SharedDevice,
    readonly n: number,
    forms: Forms,
    watch?: (batch: Batch) => void,
  ) {
    const { limits } = context.device;
    checkLimits(limits);
    const session = new Session(context);
    try {
      const commands = new Commands(session, n, forms, watch);
      session.requireRoom(commands.bytesOf(n, 1), 'A vector');
      // The longest array is a factor's work vector.
      const lanesFit = commands.bytesOf(2 * n + MAX_BLOCK_ROWS, WIDTH) <= context.maxBytes;
      this.width = lanesFit ? widthOf(context) : 1;
      this.epsilon = forms === 'single' ? 2 ** -23 : 2 ** -46;
      this.fusion = new Fusion(commands, this.width);
    } catch (error) {
      session.dispose();
      throw error;
    }
  }

  /** Whoever dispatches work on vectors through these flushes `fusion` first. */
  get commands(): Commands {
    return this.fusion.commands;
  }

  get overhead(): number {
    return this.commands.overhead;
  }

  get vectorsHeld(): number {
    const held = [...this.holders].map((holder) => ('held' in holder ? holder.held : holder.capacity));
    return Math.ceil(held.reduce((sum, count) => sum + count, 0));
  }

  workspace(lanes: number): Workspace {
    const workspace: GpuWorkspace = new GpuWorkspace(this, this.fusion, lanes, () => this.holders.delete(workspace));
    this.holders.add(workspace);
    return workspace;
  }

  basis(capacity: number): Basis {
    const basis: GpuBasis = new GpuBasis(this.fusion, capacity, this.width, () => this.holders.delete(basis));
    this.holders.add(basis);
    return basis;
  }

  async matrix(A: CsrMatrix, options: MatrixOptions, pacer: Pacer): Promise<Operator & Resource> {
    const { entries, single } = options;
    if (entries) return this.product(entries, A.cols, pacer, single);
    return (await import('./matrix.js')).matrixOperator(this.fusion, A, options, pacer);
  }

  /** Zeroed values for a pattern. With `single`, they have no low parts. */
  entries(pattern: Pattern, { single }: Pick<MatrixOptions, 'single'> = {}): DeviceEntries {
    return new DeviceEntries(this.commands, pattern, this.commands.parts === 2 && !single);
  }

  /** The product with a matrix of `cols` columns whose values only the device has. Its first `refresh` is queued. */
  async product(entries: DeviceEntries, cols: number, pacer: Pacer, single = false): Promise<DerivedOperator> {
    const { derivedMatrix } = await import('./derived-matrix.js');
    return derivedMatrix(this.fusion, entries, { cols, single }, pacer);
  }

  async factor(F: Factor, pacer: Pacer): Promise<Operator & Resource> {
    return (await import('./factor.js')).factorOperator(this.fusion, F, pacer);
  }

  submit(): void {
    this.commands.submit();
  }

  async tally(queue: () => Promise<void>): Promise<Work> {
    const { fusion } = this;
    const work = { dispatches: 0, bytes: 0, cost: 0 };
    fusion.settle();
    fusion.commands.tally = work;
    try {
      await queue();
      fusion.settle();
      return work;
    } finally {
      fusion.commands.tally = undefined;
    }
  }

  /** Lets a caller's operator record y = Ax. */
  record(operator: RecordedOperator, x: Vector, y: Vector): void {
    const { commands } = this.fusion;
    this.fusion.flush();
    const cost = commands.bytesOf(RECORDED_VECTORS * this.n, 1);
    commands.encode(cost, (encoder) => operator.record(encoder, bufferOf(x), bufferOf(y)));
  }

  dispose(): void {
    this.holders.clear();
    this.fusion.commands.session.dispose();
  }
}
