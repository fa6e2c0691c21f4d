// How fast a device runs the dense kernel.
import { naturalOrder } from '../../../sparse/permutation.js';
import { Pacer } from '../../../support/pacer.js';
import type { Commands } from '../commands.js';
import { RUN, UPDATE } from './kernels.js';
import { planFactor } from './plan.js';
import { COUNT_BYTES, FactorStorage } from './storage.js';

/** The rows of the contribution blocks that are timed. The largest gives any GPU enough workgroups. */
const SIZES = [128, 512, 2048];
const MOST_PASSES = 64;
/** A timing is long enough if it takes this many seconds more than a readback, and half as long as one. */
const RESOLUTION = 2e-3;

/** Times a run of L's columns on a block of so many rows, in more passes while that is too short and `passes` allows. */
async function time(commands: Commands, rows: number, mostPasses: number) {
  const { session } = commands;
  const [order, pacer] = [naturalOrder(RUN + rows), new Pacer()];
  const [frontEnds, parents, restEnds] = [RUN, -1, rows].map((value) => Int32Array.of(value));
  const plan = await planFactor(
    { order, frontEnds, parents, restEnds, rest: order.subarray(RUN) },
    session.context,
    pacer,
  );
  const [launch] = plan.factorisation
    .filter(({ kernel }) => kernel === UPDATE.within)
    .sort((a, b) => b.flops - a.flops);
  const storage = await FactorStorage.allocate(session, plan);
  const secondsOf = async (passes: number) => {
    const start = performance.now();
    for (let pass = 0; pass < passes; pass++) commands.dispatch(storage.factorising(launch));
    await commands.read(storage.counts, COUNT_BYTES, () => {});
    return (performance.now() - start) / 1000;
  };
  try {
    await storage.upload(plan, pacer);
    // The first pass also waits for the compiler, and for new buffers to be cleared.
    await secondsOf(1);
    const readback = await secondsOf(0);
    const enough = Math.max(RESOLUTION, readback / 2);
    for (let passes = 1; ; passes *= 8) {
      const seconds = (await secondsOf(passes)) - readback;
      if (seconds >= enough || passes >= mostPasses)
        return { rate: (passes * launch.flops) / Math.max(seconds, enough / 16), isResolved: seconds >= enough };
    }
  } finally {
    commands.free(storage.all);
  }
}

/** In flops a second. A slow device is spared the larger blocks, as is one whose buffers are too small for them. */
export async function denseRate(commands: Commands): Promise<number> {
  const sizes = SIZES.filter((rows, k) => k === 0 || 4 * (RUN + rows) ** 2 <= commands.session.context.maxBytes);
  for (const rows of sizes.slice(0, -1)) {
    const { rate, isResolved } = await time(commands, rows, 1);
    if (isResolved) return rate;
  }
  return (await time(commands, sizes[sizes.length - 1], MOST_PASSES)).rate;
}
