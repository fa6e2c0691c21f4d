import { Readback } from './readback.js';
import { Session, USAGE } from './session.js';
import type { SharedDevice } from './shared-device.js';

/** The most that a query set may have. */
const QUERIES = 4096;

/** Adds up the time that the device spends in compute passes, by its own clock. */
export class Stopwatch {
  private readonly sets: GPUQuerySet[] = [];
  private used = 0;

  constructor(private readonly context: SharedDevice) {}

  /** Where the next pass writes its timestamps. */
  next(): GPUComputePassTimestampWrites {
    const at = this.used % QUERIES;
    if (at === 0) this.sets.push(this.context.device.createQuerySet({ type: 'timestamp', count: QUERIES }));
    this.used += 2;
    return { querySet: this.sets[this.sets.length - 1], beginningOfPassWriteIndex: at, endOfPassWriteIndex: at + 1 };
  }

  async seconds(): Promise<number> {
    const session = new Session(this.context);
    try {
      let nanoseconds = 0;
      for (const [k, set] of this.sets.entries()) {
        const stamps = await resolve(session, set, Math.min(QUERIES, this.used - k * QUERIES));
        // The clock may be reset within a pass.
        for (let at = 0; at < stamps.length; at += 2) nanoseconds += Math.max(0, Number(stamps[at + 1] - stamps[at]));
      }
      return nanoseconds / 1e9;
    } finally {
      session.dispose();
    }
  }

  dispose(): void {
    for (const set of this.sets) set.destroy();
  }
}

async function resolve(session: Session, set: GPUQuerySet, count: number): Promise<BigUint64Array> {
  const buffer = session.allocate(8 * count, USAGE.queryResolve | USAGE.copySource, 'Timestamps');
  session.guard((device) => {
    const encoder = device.createCommandEncoder();
    encoder.resolveQuerySet(set, 0, count, buffer, 0);
    device.queue.submit([encoder.finish()]);
  });
  return Readback.once(session, buffer, buffer.size, (floats) => new BigUint64Array(floats.slice().buffer));
}
