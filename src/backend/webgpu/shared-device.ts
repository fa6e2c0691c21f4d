import { SolverError } from '../../support/error.js';
import type { Family, Kernel } from './kernels.js';
import { startNapping } from './nap.js';
import type { Arithmetic } from './numbers.js';

/**
 * Which levels share a block. `full` gives the fewest steps, for a GPU; `frugal` the fewest entries that meet the
 * target, for an adapter on which entries cost more than steps.
 */
export type Blocking = 'full' | 'frugal' | 'none';

/** What differs between a GPU and a software adapter. A trip is one turn of a workgroup's innermost loop. */
interface Tuning {
  /** The threads that a workgroup has for each lane. */
  slots: number;
  /** A row with more entries than this is shared by a team of threads: in a matrix, and in a factor. */
  productDepth: number;
  sweepDepth: number;
  /** A row with more entries than this is shared by several workgroups. */
  longestRow: number;
  /** A step of a triangular solve with no more trips than this costs less in one workgroup than in a dispatch. */
  narrowTrips: number;
  blocking: Blocking;
  /** The threads that share part of a basis column, and the rows that such a part should have. */
  projectTeam: number;
  projectRows: number;
  /** The bytes that could be moved in the time of one trip. */
  tripBytes: number;
  /** The bytes that a slow adapter of the kind moves in about 0.1 s. */
  submissionBytes: number;
}

const HARDWARE: Tuning = {
  slots: 64,
  productDepth: 32,
  sweepDepth: 16,
  longestRow: 8192,
  narrowTrips: 48,
  blocking: 'full',
  projectTeam: 64,
  projectRows: 2048,
  tripBytes: 2 ** 14,
  submissionBytes: 2 ** 31,
};

/** Barriers and workgroups are dear on a CPU, and long loops are cheap. */
const SOFTWARE: Tuning = {
  slots: 8,
  productDepth: 512,
  sweepDepth: 512,
  longestRow: 16384,
  narrowTrips: 1024,
  blocking: 'frugal',
  projectTeam: 1,
  projectRows: 256,
  tripBytes: 2 ** 6,
  submissionBytes: 2 ** 26,
};

/** The most trips planned for one workgroup. Mesa's software driver silently ends a thread's loops after 65,535. */
export const MAX_TRIPS = 8192;
/** The most rows in a block of several levels of a triangular factor. */
export const MAX_BLOCK_ROWS = 512;

/** Running totals over all the work on a device. The bytes are those that the kernels must read and write. */
export interface Traffic {
  dispatches: number;
  readbacks: number;
  bytes: number;
  /** The seconds in which the host waited for the device. */
  waited: number;
}

export interface Pipeline {
  pipeline: GPUComputePipeline;
  layout: GPUBindGroupLayout;
}

/** A pipeline that may still be compiling. */
export interface Compilation {
  arithmetic: Arithmetic | 'tested';
  lanes: number;
  done?: Pipeline;
  promise: Promise<Pipeline>;
}

/** What all the backends on one device share. */
export class SharedDevice {
  readonly name: string;
  readonly software: boolean;
  readonly tuning: Tuning;
  /** The largest buffer that can be bound whole. */
  readonly maxBytes: number;
  /** The most workgroups of a kernel that strides. Each leaves a partial sum of every dot product. */
  readonly maxGroups: number;
  /** The threads of the one workgroup that adds those up: more where the device runs many at once. */
  readonly scalarSlots: number;
  /** That of the offset at which a dispatch finds its arguments. */
  readonly alignment: number;
  /** Each kernel's pipelines, by arithmetic and lanes. */
  readonly pipelines = new Map<Kernel, Compilation[]>();
  /** The form of double-single arithmetic that passed the self-test of a family in some lanes, if any did. */
  readonly forms = new Map<`${Family} ${number}`, Promise<Arithmetic | undefined>>();
  readonly traffic: Traffic = { dispatches: 0, readbacks: 0, bytes: 0, waited: 0 };
  /** While this is set, each pass writes its timestamps where it says. */
  stopwatch?: { next(): GPUComputePassTimestampWrites };
  loss?: SolverError;
  private readonly waiting = new Set<(error: SolverError) => void>();
  private endWait = () => {};

  constructor(
    readonly device: GPUDevice,
    info: Partial<GPUAdapterInfo> = device.adapterInfo ?? {},
  ) {
    const { limits } = device;
    const names = [info.vendor, info.architecture, info.device].filter(Boolean).join(' ');
    this.name = (info.device && info.description && `${info.description} (${names})`) || info.description || names;
    this.name ||= 'unnamed adapter';
    this.software = info.isFallbackAdapter === true || /swiftshader|llvmpipe|basic render/i.test(this.name);
    this.tuning = this.software ? SOFTWARE : HARDWARE;
    this.maxBytes = Math.min(limits.maxStorageBufferBindingSize, limits.maxBufferSize, 2 ** 32 - 4);
    this.maxGroups = Math.min(2048, limits.maxComputeWorkgroupsPerDimension, Math.ceil(this.maxBytes / 256));
    const isWide =
      (info.subgroupMaxSize ?? 0) >= 16 &&
      !this.software &&
      limits.maxComputeInvocationsPerWorkgroup >= 4 * this.tuning.slots;
    this.scalarSlots = (isWide ? 4 : 1) * this.tuning.slots;
    this.alignment = limits.minUniformBufferOffsetAlignment;
    device.lost.then(({ message, reason }) => {
      this.loss = new SolverError('gpu-failure', `The GPU device was lost: ${message || reason}`);
      for (const reject of this.waiting) reject(this.loss);
    });
  }

  /** How many workgroups should stride over `tiles` pieces of work that take `trips` in all. */
  groupsFor(tiles: number, trips: number): number {
    const wanted = this.software ? Math.max(Math.min(trips / 256, 16), trips / MAX_TRIPS) : tiles;
    return Math.max(1, Math.min(Math.ceil(wanted), tiles, this.maxGroups));
  }

  /** Waits for `work`, or throws as soon as the device is lost. */
  async unlessLost<T>(work: Promise<T>): Promise<T> {
    const { waiting } = this;
    let onLoss = (_: SolverError) => {};
    if (waiting.size === 0) this.beginWait();
    try {
      return await new Promise<T>((resolve, reject) => {
        onLoss = reject;
        waiting.add(reject);
        work.then(resolve, reject);
        if (this.loss) reject(this.loss);
      });
    } finally {
      waiting.delete(onLoss);
      if (waiting.size === 0) this.endWait();
    }
  }

  private beginWait(): void {
    const [wake, start] = [startNapping(), performance.now()];
    this.endWait = () => {
      wake();
      this.traffic.waited += (performance.now() - start) / 1000;
    };
  }
}
