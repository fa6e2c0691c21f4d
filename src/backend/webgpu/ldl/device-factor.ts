// A complete LDLᵀ in f32, which shaders make from the device's own copy of A, keep and apply.
import type { Pacer } from '../../../support/pacer.js';
import type { DerivedOperator, Vector } from '../../backend.js';
import type { DeviceEntries } from '../entries.js';
import type { Fusion } from '../fusion.js';
import { pairBits } from '../numbers.js';
import { costOf, type Dispatch } from '../recorder.js';
import { bufferOf, Scratch, scalarsOf } from '../workspace.js';
import { ELIMINATE, ENTRIES, GATHER, PERMUTE, SIZES, TILE_ROWS, UPDATE } from './kernels.js';
import { type FactorPlan, type Launch, sharingOn } from './plan.js';
import { COUNT_BYTES, FactorStorage, WHAT } from './storage.js';

export interface DeviceFactorOptions {
  /**
   * What takes the place of a tiny pivot, over the largest entry in its row. The default, √ε, changes a regular matrix
   * least; 1 suits a singular one.
   */
  replacement?: number;
  /** Told the share of the first factorisation that the device has done. What it throws ends the work. */
  onProgress?: (done: number) => void;
  pacer: Pacer;
}

/** What became of the pivots. A replaced one is positive. */
export interface PivotCounts {
  negative: number;
  replaced: number;
  /** Those that are not finite, if the device keeps such numbers. The factor is then of no use. */
  overflowed: number;
}

const ROOT_OF_EPSILON = 2 ** -12;

/** y = (LDLᵀ)⁻¹x, as one fixed symmetric operator, on vectors of the matrix's own order. */
export class DeviceFactor implements DerivedOperator {
  /** The same with |D|. It lives as long as this, and refreshing either serves both. */
  readonly definite: DerivedOperator = {
    apply: (x, y) => this.solve(x, y, true),
    refresh: () => this.refresh(),
    dispose: () => this.dispose(),
  };
  private readonly n: number;
  private readonly solveLaunches: Launch[];
  /** The vector in the order of elimination, and what the even and the odd levels pass on. */
  private readonly work: Scratch[];
  private readonly factorisation: Dispatch[];
  private counted?: Promise<PivotCounts>;

  private constructor(
    private readonly fusion: Fusion,
    private readonly storage: FactorStorage,
    plan: FactorPlan,
    entries: DeviceEntries,
    replacement: number,
  ) {
    this.n = plan.order.length;
    this.solveLaunches = plan.solve;
    this.work = [this.n, plan.passed, plan.passed].map((length) => new Scratch(fusion.commands, length, WHAT));
    this.factorisation = [
      ...this.measuring(entries),
      ...plan.factorisation.flatMap((launch) => this.dispatchesOf(launch, plan, entries, replacement)),
    ];
  }

  /**
   * Allocates a factor, and has the device make it, at a pace that lets progress show and an abort take effect. The last
   * piece is only queued. The entries must outlive it. Throws `gpu-limit` if there is no room; the backend is then sound.
   */
  static async create(
    { fusion, width }: { fusion: Fusion; width: number },
    entries: DeviceEntries,
    plan: FactorPlan,
    { replacement = ROOT_OF_EPSILON, ...options }: DeviceFactorOptions,
  ): Promise<DeviceFactor> {
    const { commands } = fusion;
    const { session } = commands;
    session.requireRoom(commands.bytesOf(Math.max(plan.order.length, plan.passed), width), WHAT);
    for (const kernel of new Set([
      SIZES,
      PERMUTE,
      ...[...plan.factorisation, ...plan.solve].map(({ kernel }) => kernel),
    ]))
      commands.prepare(kernel);
    const storage = await FactorStorage.allocate(session, plan);
    try {
      await storage.upload(session, plan, options.pacer);
      const factor = new DeviceFactor(fusion, storage, plan, entries, replacement);
      await factor.factoriseInPieces(options);
      return factor;
    } catch (error) {
      fusion.free(storage.all);
      throw error;
    }
  }

  apply(x: Vector, y: Vector): void {
    this.solve(x, y, false);
  }

  refresh(): void {
    this.begin();
    for (const dispatch of this.factorisation) this.fusion.commands.dispatch(dispatch);
  }

  /** Read back once for each factorisation, in one round trip with any reads that are started beside it. */
  pivots(): Promise<PivotCounts> {
    this.counted ??= this.fusion.commands.read(this.storage.counts, COUNT_BYTES, ({ buffer, byteOffset }) => {
      const [negative, replaced, overflowed] = new Uint32Array(buffer, byteOffset, 3);
      return { negative, replaced, overflowed };
    });
    return this.counted;
  }

  dispose(): void {
    this.fusion.free([...this.storage.all, ...this.work.flatMap(({ all }) => all)]);
  }

  private begin(): void {
    this.fusion.flush();
    this.counted = undefined;
  }

  /** Keeps one piece of a submission's length queued behind the one that is waited for, so that the device never rests. */
  async factoriseInPieces({ pacer, onProgress }: Omit<DeviceFactorOptions, 'replacement'>): Promise<void> {
    const { commands } = this.fusion;
    const { session } = commands;
    const { context } = session;
    const costs = this.factorisation.map((dispatch) => costOf(dispatch, context));
    const whole = costs.reduce((sum, cost) => sum + cost, 0);
    let running = { finished: Promise.resolve<unknown>(undefined), cost: 0 };
    let queued = 0;
    this.begin();
    for (const [k, dispatch] of this.factorisation.entries()) {
      if (queued > running.cost && queued + costs[k] > running.cost + context.tuning.submissionBytes) {
        await commands.submitted();
        const before = running;
        running = { finished: context.device.queue.onSubmittedWorkDone().catch(() => {}), cost: queued };
        await pacer.race(session.verify(before.finished));
        await pacer.breathe();
        onProgress?.(before.cost / whole);
      }
      commands.dispatch(dispatch);
      queued += costs[k];
    }
    onProgress?.(1);
  }

  private measuring(entries: DeviceEntries): Dispatch[] {
    const { positions, sizes, counts } = this.storage;
    const { context } = this.fusion.commands.session;
    return entries.ranges.map((range) => {
      const [rows, length] = [range.endRow - range.firstRow, range.endEntry - range.firstEntry];
      const buffers = [entries.indicesOf(range).rowPtr, range.high, positions, sizes, counts];
      const groups = Math.min(Math.ceil(rows / TILE_ROWS), context.device.limits.maxComputeWorkgroupsPerDimension);
      return {
        kernel: SIZES,
        lanes: 1,
        n: rows,
        buffers,
        args: [range.firstRow],
        groups,
        bytes: 4 * length + 12 * rows,
      };
    });
  }

  private dispatchesOf(launch: Launch, plan: FactorPlan, entries: DeviceEntries, replacement: number): Dispatch[] {
    const { storage } = this;
    const { kernel, source } = launch;
    const dispatch = (others: GPUBuffer[], first?: number, second?: number) => {
      const buffers = [storage.tableOf(launch), storage.pages[launch.page], storage.pivots, ...others];
      return this.dispatchOf(launch, 1, buffers, storage.argumentsOf(launch, first, second));
    };
    if (kernel === ENTRIES)
      return entries.ranges.map((range) => {
        const { rowPtr, colIdx } = entries.indicesOf(range);
        return dispatch([storage.order, storage.positions, rowPtr, colIdx, range.high], range.firstRow, range.endRow);
      });
    const { turns } = sharingOn(this.fusion.commands.session.context);
    if (kernel === ELIMINATE) return [dispatch([storage.sizes, storage.counts], pairBits(replacement)[0], turns)];
    const across = kernel === GATHER.across || kernel === UPDATE.across;
    return [dispatch(across ? [storage.pages[source]] : [], source * plan.pageLength)];
  }

  private dispatchOf(launch: Launch, lanes: number, buffers: GPUBuffer[], args: number[]): Dispatch {
    const { kernel, groups, bytes, cost } = launch;
    const trips = (lanes * cost) / this.fusion.commands.session.context.tuning.tripBytes;
    return { kernel, lanes, n: this.n, buffers, args, groups, bytes, trips };
  }

  private solve(x: Vector, y: Vector, definite: boolean): void {
    const { storage, n } = this;
    const { commands } = this.fusion;
    const { context } = commands.session;
    const { buffer: state, lanes } = scalarsOf(y);
    const [own, ...passed] = this.work.map((scratch) => scratch.inLanes(lanes));
    const { turns } = sharingOn(context);
    const tiles = Math.ceil(n / context.tuning.slots);
    const permute = (from: GPUBuffer, to: GPUBuffer, back: number) => {
      const work = { groups: context.groupsFor(tiles, tiles), bytes: 4 * n + commands.bytesOf(2 * n, lanes) };
      commands.dispatch({
        kernel: PERMUTE,
        lanes,
        n,
        buffers: [state, storage.order, from, to],
        args: [back],
        ...work,
      });
    };
    this.fusion.flush();
    permute(bufferOf(x), own, 0);
    for (const launch of this.solveLaunches) {
      const [received, passing] = [passed[(launch.level + 1) % 2], passed[launch.level % 2]];
      const buffers = [
        storage.tableOf(launch),
        state,
        storage.pages[launch.page],
        storage.pivots,
        own,
        received,
        passing,
      ];
      commands.dispatch(this.dispatchOf(launch, lanes, buffers, storage.argumentsOf(launch, Number(definite), turns)));
    }
    permute(own, bufferOf(y), 1);
  }
}
