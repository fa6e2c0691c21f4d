import basis from '../../../shaders/basis/basis.wgsl';
import columns from '../../../shaders/basis/columns.wgsl';
import expand from '../../../shaders/basis/expand.wgsl';
import project from '../../../shaders/basis/project.wgsl';
import projectSum from '../../../shaders/basis/project-sum.wgsl';
import partials from '../../../shaders/partials.wgsl';
import type { Basis } from '../backend.js';
import type { Fusion } from './fusion.js';
import type { Kernel } from './kernels.js';
import { pairBits } from './numbers.js';
import type { Scalars } from './scalars.js';
import { MAX_TRIPS } from './shared-device.js';

const [PROJECT, PROJECT_SUM, EXPAND, COLUMNS] = [project, projectSum + partials, expand, columns].map(
  (text): Kernel => ({ family: 'bases', source: basis + text }),
);

/** The most parts that a column is cut into for a projection, unless that would make too many trips. */
const MAX_PARTS = 128;
/** The most columns in one dispatch. */
const MAX_COLUMNS = 256;

/** Neighbouring columns of one chunk: `count` from its column `first`, which is `column` of the whole basis. */
interface Range {
  chunk: GPUBuffer;
  first: number;
  count: number;
  column: number;
}

/** A basis as chunks of whole columns, each chunk within one binding. The layout is in basis.wgsl. */
export class GpuBasis implements Basis {
  private readonly chunks: GPUBuffer[] = [];
  private readonly partials: GPUBuffer;
  private readonly columnBytes: number;
  private readonly chunkColumns: number;
  private readonly dispatchColumns: number;
  private readonly parts: number;

  constructor(
    private readonly fusion: Fusion,
    readonly capacity: number,
    width: number,
    private readonly onDispose: () => void,
  ) {
    const { commands } = fusion;
    const { session, n } = commands;
    const { maxBytes, maxGroups, tuning } = session.context;
    const atMost = (...limits: number[]) => Math.max(1, Math.floor(Math.min(...limits)));
    this.columnBytes = commands.bytesOf(n, 1);
    this.chunkColumns = atMost(capacity, maxBytes / this.columnBytes);
    const partsNeeded = Math.max(MAX_PARTS, n / (MAX_TRIPS * tuning.projectTeam));
    this.parts = atMost(Math.ceil(n / tuning.projectRows), partsNeeded, maxGroups);
    const groupLimit = session.context.device.limits.maxComputeWorkgroupsPerDimension;
    this.dispatchColumns = atMost(
      capacity,
      MAX_COLUMNS,
      groupLimit / this.parts,
      maxBytes / commands.bytesOf(this.parts, width),
      tuning.submissionBytes / this.columnBytes,
      (MAX_TRIPS * maxGroups * tuning.slots) / n,
    );
    for (let column = 0; column === 0 || column < capacity; column += this.chunkColumns)
      this.chunks.push(session.storage(Math.min(this.chunkColumns, capacity - column) * this.columnBytes, 'A basis'));
    this.partials = session.storage(commands.bytesOf(this.dispatchColumns * this.parts, width), 'A projection');
  }

  project(owner: Scalars, count: number, x: GPUBuffer, c: GPUBuffer, offset: number): void {
    const { projectTeam: team, slots } = this.fusion.commands.session.context.tuning;
    const sumTeam = Math.min(team, 2 ** Math.ceil(Math.log2(Math.ceil(this.parts / 4))));
    for (const range of this.ranges(0, count, this.dispatchColumns)) {
      const args = (size: number) => [offset + range.column, size, this.parts];
      const groups = (threads: number) => Math.ceil((range.count * threads) / slots);
      this.run(PROJECT, owner, range, [x, this.partials], args(team), groups(this.parts * team), 1);
      this.run(PROJECT_SUM, owner, range, [this.partials, c], args(sumTeam), groups(sumTeam), 0);
    }
  }

  expand(owner: Scalars, count: number, c: GPUBuffer, offset: number, factor: number, y: GPUBuffer): void {
    for (const range of this.ranges(0, count, this.dispatchColumns))
      this.run(EXPAND, owner, range, [c, y], [offset + range.column, ...pairBits(factor)], this.rowGroups(range), 2);
  }

  /** Stores the lanes of x in the columns from `first` on, or loads them from there. */
  copy(owner: Scalars, x: GPUBuffer, first: number, storing: boolean): void {
    const present = Math.max(0, Math.min(owner.lanes, this.capacity - first));
    const ranges = this.ranges(first, first + present, owner.lanes);
    if (present === 0 && !storing) ranges.push({ chunk: this.chunks[0], first: 0, count: 0, column: first });
    for (const range of ranges)
      this.run(COLUMNS, owner, range, [x], [range.column - first, Number(storing), present], this.rowGroups(range), 1);
  }

  dispose(): void {
    this.onDispose();
    this.fusion.free([...this.chunks, this.partials]);
  }

  private ranges(start: number, end: number, longest: number): Range[] {
    const ranges: Range[] = [];
    for (let column = start; column < end; ) {
      const first = column % this.chunkColumns;
      const count = Math.min(end - column, this.chunkColumns - first, longest);
      ranges.push({ chunk: this.chunks[Math.floor(column / this.chunkColumns)], first, count, column });
      column += count;
    }
    return ranges;
  }

  private rowGroups({ count }: Range): number {
    const { n, session } = this.fusion.commands;
    const tiles = Math.ceil(n / session.context.tuning.slots);
    return session.context.groupsFor(tiles, tiles * (count + 1));
  }

  /** `vectors` is how many the kernel moves beside the columns; with none, it moves no column either. */
  private run(
    kernel: Kernel,
    { buffer, lanes }: Scalars,
    { chunk, first, count }: Range,
    buffers: GPUBuffer[],
    args: number[],
    groups: number,
    vectors: number,
  ): void {
    const { commands } = this.fusion;
    this.fusion.flush();
    commands.dispatch({
      kernel,
      lanes,
      n: commands.n,
      buffers: [buffer, chunk, ...buffers],
      args: [first, count, ...args],
      groups,
      bytes: vectors && count * this.columnBytes + commands.bytesOf(vectors * commands.n, lanes),
    });
  }
}
