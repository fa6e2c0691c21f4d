// A complete LDLᵀ in f32, which shaders make from the device's own copy of A, keep and apply.
import { SolverError } from '../../../support/error.js';
import type { Pacer } from '../../../support/pacer.js';
import type { DerivedOperator, Vector } from '../../backend.js';
import type { DeviceEntries } from '../entries.js';
import type { Fusion } from '../fusion.js';
import { pairBits } from '../numbers.js';
import { costOf, type Dispatch } from '../recorder.js';
import type { Scalars } from '../scalars.js';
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
  /** The most that it may hold on the device. */
  maxBytes?: number;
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
/** Work that is long enough to watch goes in at least so many submissions. */
const PIECES = 16;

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
  private readonly sweepsByState = new WeakMap<GPUBuffer, Dispatch[][]>();
  private readonly turns: number;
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
    this.turns = sharingOn(fusion.commands.session.context).turns;
    this.work = [this.n, plan.passed, plan.passed].map((length) => new Scratch(fusion.commands, length, WHAT));
    this.factorisation = [
      ...this.measuring(entries),
      ...plan.factorisation.flatMap((launch) => this.dispatchesOf(launch, plan, entries, replacement)),
    ];
  }

  /**
   * Allocates a factor, and has the device make it by `refreshInPieces`. The entries must outlive it. Throws `gpu-limit`
   * if there is no room; the backend is then sound.
   */
  static async create(
    { fusion, width }: { fusion: Fusion; width: number },
    entries: DeviceEntries,
    plan: FactorPlan,
    { replacement = ROOT_OF_EPSILON, maxBytes = Infinity, ...options }: DeviceFactorOptions,
  ): Promise<DeviceFactor> {
    const { commands } = fusion;
    const { session } = commands;
    if (plan.counts.peakBytes > maxBytes) {
      const [needed, allowed] = [plan.counts.peakBytes, maxBytes].map((bytes) =>
        Number((bytes / 2 ** 20).toPrecision(3)),
      );
      throw new SolverError('gpu-limit', `${WHAT} needs ${needed} MiB on the GPU, but may have ${allowed} MiB.`);
    }
    session.requireRoom(commands.bytesOf(Math.max(plan.order.length, plan.passed), width), WHAT);
    for (const kernel of new Set([
      SIZES,
      PERMUTE,
      ...[...plan.factorisation, ...plan.solve].map(({ kernel }) => kernel),
    ]))
      commands.prepare(kernel);
    const storage = await FactorStorage.allocate(session, plan);
    try {
      await storage.upload(plan, options.pacer);
      const factor = new DeviceFactor(fusion, storage, plan, entries, replacement);
      await factor.refreshInPieces(options);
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

  /**
   * A `refresh` that lets progress show and an abort take effect. It keeps one submission queued behind the one that it
   * waits for, so that the device never rests, and leaves the last ones running.
   */
  async refreshInPieces({ pacer, onProgress }: Pick<DeviceFactorOptions, 'pacer' | 'onProgress'>): Promise<void> {
    const { commands } = this.fusion;
    const { session } = commands;
    const { context } = session;
    const costs = this.factorisation.map((dispatch) => costOf(dispatch, context));
    const whole = costs.reduce((sum, cost) => sum + cost, 0);
    const { submissionBytes } = context.tuning;
    const piece = Math.min(submissionBytes, Math.max(whole, submissionBytes) / PIECES);
    let running = { finished: Promise.resolve<unknown>(undefined), cost: 0 };
    let queued = 0;
    this.begin();
    for (const [k, dispatch] of this.factorisation.entries()) {
      if (queued > running.cost && queued + costs[k] > running.cost + piece) {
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
    if (kernel === ENTRIES)
      return entries.ranges.map((range) => {
        const { rowPtr, colIdx } = entries.indicesOf(range);
        const buffers = [storage.order, storage.positions, rowPtr, colIdx, range.high];
        return storage.factorising(launch, buffers, range.firstRow, range.endRow);
      });
    if (kernel === ELIMINATE)
      return [storage.factorising(launch, [storage.sizes, storage.counts], pairBits(replacement)[0], this.turns)];
    const across = kernel === GATHER.across || kernel === UPDATE.across;
    return [storage.factorising(launch, across ? [storage.pages[source]] : [], source * plan.pageLength)];
  }

  /** The dispatches of a solve between its two permutations. They are listed once for each workspace and form. */
  private sweeps({ buffer: state, lanes }: Scalars, definite: boolean): Dispatch[] {
    const { storage } = this;
    const known = this.sweepsByState.get(state) ?? [];
    this.sweepsByState.set(state, known);
    const [own, ...passed] = this.work.map((scratch) => scratch.inLanes(lanes));
    known[Number(definite)] ??= this.solveLaunches.map((launch) => {
      const [received, passing] = [passed[(launch.level + 1) % 2], passed[launch.level % 2]];
      const buffers = [state, storage.pages[launch.page], storage.pivots, own, received, passing];
      return storage.dispatchOf(launch, lanes, buffers, Number(definite), this.turns);
    });
    return known[Number(definite)];
  }

  private solve(x: Vector, y: Vector, definite: boolean): void {
    const { n } = this;
    const { commands } = this.fusion;
    const { context } = commands.session;
    const scalars = scalarsOf(y);
    const { buffer: state, lanes } = scalars;
    const own = this.work[0].inLanes(lanes);
    const tiles = Math.ceil(n / context.tuning.slots);
    const work = { lanes, n, groups: context.groupsFor(tiles, tiles), bytes: 4 * n + commands.bytesOf(2 * n, lanes) };
    const permute = (from: GPUBuffer, to: GPUBuffer, back: number) =>
      commands.dispatch({ kernel: PERMUTE, buffers: [state, this.storage.order, from, to], args: [back], ...work });
    this.fusion.flush();
    permute(bufferOf(x), own, 0);
    for (const dispatch of this.sweeps(scalars, definite)) commands.dispatch(dispatch);
    permute(own, bufferOf(y), 1);
  }
}
