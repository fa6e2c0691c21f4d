// The buffers of a factor, and how its kernels are bound to them.
import type { Pacer } from '../../../support/pacer.js';
import type { Dispatch } from '../recorder.js';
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
    private readonly session: Session,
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
    return new FactorStorage(session, buffers, pages.length, places);
  }

  async upload({ order, positions, tables }: FactorPlan, pacer: Pacer): Promise<void> {
    const { session } = this;
    session.write(this.order, 0, asWords(order));
    session.write(this.positions, 0, asWords(positions));
    for (const [level, { buffer, offset }] of this.places.entries()) {
      session.write(this.tables[buffer], offset, tables[level]);
      await pacer.breathe();
    }
  }

  /** A launch of the factorisation, with the buffers and the two arguments that are its kernel's own. */
  factorising(launch: Launch, own: GPUBuffer[] = [], first = 0, second = 0): Dispatch {
    return this.dispatchOf(launch, 1, [this.pages[launch.page], this.pivots, ...own], first, second);
  }

  /** Any launch. Its kernel binds the level's table and then `others`. */
  dispatchOf(launch: Launch, lanes: number, others: GPUBuffer[], first: number, second: number): Dispatch {
    const { kernel, level, jobs, jobCount, firstGroup, groups, bytes, cost } = launch;
    const { buffer, offset } = this.places[level];
    const args = [first, second, 0, offset / 4, jobs, jobCount, firstGroup];
    const trips = (lanes * cost) / this.session.context.tuning.tripBytes;
    return { kernel, lanes, n: 0, buffers: [this.tables[buffer], ...others], args, groups, bytes, trips };
  }
}
