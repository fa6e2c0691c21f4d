import type { Backend } from '../backend.js';
import type { GpuSpeeds } from '../device-types.js';
import type { SharedDevice } from './shared-device.js';

const SHORTEST = 2 ** 16;
const LONGEST = 2 ** 20;
/** The most entries that one timing passes over. */
const MOST_WORK = 2 ** 26;
const PASSES = 16;
/** A timing is long enough if it takes this many seconds, and half as long as a readback. */
const RESOLUTION = 0.5e-3;

/** Times passes over two vectors, each with a dot product to finish, up to a readback. */
async function time({ traffic }: SharedDevice, backend: Backend, length: number, passes: number, tries: number) {
  const space = backend.workspace(1);
  const [x, y] = [space.vector(length), space.vector(length)];
  let best = { seconds: Number.POSITIVE_INFINITY, dispatches: 0, bytes: 0 };
  for (let k = 0; k < tries; k++) {
    const [{ dispatches, bytes }, start] = [{ ...traffic }, performance.now()];
    for (let pass = 0; pass < passes; pass++) {
      space.combine(y, [0.5, x], [0.5, y]);
      space.dot('xy', x, y);
      space.compute([]);
    }
    await space.snapshot();
    const seconds = (performance.now() - start) / 1000;
    if (seconds < best.seconds)
      best = { seconds, dispatches: traffic.dispatches - dispatches, bytes: traffic.bytes - bytes };
  }
  space.dispose();
  return best;
}

/** Measures a device with the solver's own kernels, so that the figures include their arithmetic and the host's calls. */
export async function probe(context: SharedDevice, backend: Backend): Promise<GpuSpeeds> {
  // The first try also waits for the compiler.
  const tiny = await time(context, backend, 1, PASSES, 2);
  const { seconds: readback } = await time(context, backend, 1, 0, 2);
  const dispatch = Math.max(0, tiny.seconds - readback) / tiny.dispatches;
  const enough = Math.max(RESOLUTION, readback / 2);
  // A slow readback makes every timing dear, so the work then grows faster.
  const growth = enough > 10 * RESOLUTION ? 32 : 4;
  for (let work = SHORTEST; ; work *= growth) {
    const length = Math.min(work, LONGEST, Math.floor(context.maxBytes / 8));
    const { seconds, dispatches, bytes } = await time(context, backend, length, Math.ceil(work / LONGEST), 1);
    const moving = seconds - readback - dispatches * dispatch;
    if (moving >= enough || work >= MOST_WORK) {
      // A first timing may be long only because its buffers are new.
      const again = growth > 4 ? seconds : (await time(context, backend, length, Math.ceil(work / LONGEST), 2)).seconds;
      return { bandwidth: bytes / Math.max(moving - Math.max(0, seconds - again), enough / 16), dispatch, readback };
    }
  }
}
