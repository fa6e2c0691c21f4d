// The buffers of a factor.
import type { Pacer } from '../../../support/pacer.js';
import type { Session } from '../session.js';
import type { FactorPlan, Launch } from './plan.js';

export const WHAT = 'The complete factor';

/** The counts of negative, replaced and overflowed pivots. */
export const COUNT_BYTES = 16;

/** Where a level's table lies. */
interface TablePlace {
  buffer: number;
  offset: number;
}

/** Puts neighbouring levels' tables into one buffer as long as they fit. */
function packTables(tables: readonly Uint32Array[], maxBytes: number) {
  const sizes = [0];
  const places = tables.map(({ byteLength }): TablePlace => {
    if (sizes[sizes.length - 1] + byteLength > maxBytes) sizes.push(0);
    const buffer = sizes.length - 1;
    sizes[buffer] += byteLength;
    return { buffer, offset: sizes[buffer] - byteLength };
  });
  return { sizes, places };
}

const asWords = ({ buffer, byteOffset, length }: Int32Array) => new Uint32Array(buffer, byteOffset, length);

export class FactorStorage {
  readonly order: GPUBuffer;
  readonly positions: GPUBuffer;
  /** By position: D, and the largest entry in each row of A. */
  readonly pivots: GPUBuffer;
  readonly sizes: GPUBuffer;
  readonly counts: GPUBuffer;
  /** L and the contribution blocks. */
  readonly pages: GPUBuffer[];
  private readonly tables: GPUBuffer[];

  private constructor(
    readonly all: GPUBuffer[],
    pages: number,
    private readonly places: TablePlace[],
  ) {
    [this.order, this.positions, this.pivots, this.sizes, this.counts] = all;
    this.pages = all.slice(5, 5 + pages);
    this.tables = all.slice(5 + pages);
  }

  /** Throws `gpu-limit` if the device has no room, which leaves the session sound. */
  static async allocate(session: Session, plan: FactorPlan): Promise<FactorStorage> {
    const { order, numbers, pageLength } = plan;
    const pages = Array.from(
      { length: Math.ceil(numbers / pageLength) },
      (_, page) => 4 * Math.min(pageLength, numbers - page * pageLength),
    );
    const { sizes, places } = packTables(plan.tables, session.context.maxBytes);
    const vectors = new Array<number>(4).fill(order.byteLength);
    const buffers = await session.storageIfRoom([...vectors, COUNT_BYTES, ...pages, ...sizes], WHAT);
    return new FactorStorage(buffers, pages.length, places);
  }

  async upload(session: Session, { order, positions, tables }: FactorPlan, pacer: Pacer): Promise<void> {
    session.write(this.order, 0, asWords(order));
    session.write(this.positions, 0, asWords(positions));
    for (const [level, { buffer, offset }] of this.places.entries()) {
      session.write(this.tables[buffer], offset, tables[level]);
      await pacer.breathe();
    }
  }

  tableOf({ level }: Launch): GPUBuffer {
    return this.tables[this.places[level].buffer];
  }

  /** A kernel's arguments after `n`: two of its own, and then its `Launch`. */
  argumentsOf({ level, jobs, jobCount, firstGroup }: Launch, first = 0, second = 0): number[] {
    return [first, second, 0, this.places[level].offset / 4, jobs, jobCount, firstGroup];
  }
}
