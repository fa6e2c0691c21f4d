import { SolverError } from '../../support/error.js';
import { randomVector } from '../../support/random.js';
import type { Context } from './context.js';
import { GpuBackend } from './gpu-backend.js';
import type { Arithmetic } from './numbers.js';

const SAMPLES = 256;
const TOLERANCE = 2 ** -44;

/** Whether products, and sums of terms of many sizes, hold 44 bits in a real kernel. */
async function passes(context: Context, form: Arithmetic): Promise<boolean> {
  const backend = new GpuBackend(context, SAMPLES, form);
  try {
    const space = backend.workspace(1);
    const [x, y] = [space.vector(), space.vector()];
    const xs = randomVector(SAMPLES, 1, -1, 1);
    const ys = randomVector(SAMPLES, 2, -1, 1).map((value, i) => value * 3 ** ((i % 41) - 20));
    space.write(x, [xs]);
    space.write(y, [ys]);
    space.combine(x, [Math.PI, x], [Math.LN2, y]);
    const [sums] = await space.read(x);
    return sums.every((sum, i) => {
      const [a, b] = [Math.PI * xs[i], Math.LN2 * ys[i]];
      return Math.abs(sum - (a + b)) <= TOLERANCE * (Math.abs(a) + Math.abs(b));
    });
  } finally {
    backend.dispose();
  }
}

/** The faster form of double-single arithmetic that this device's compiler leaves intact. */
export async function chooseForm(context: Context): Promise<Arithmetic> {
  for (const form of ['float', 'integer'] as const) if (await passes(context, form)) return form;
  const message = `Double-single arithmetic fails its self-test on ${context.name}. Use the CPU backend.`;
  throw new SolverError('gpu-failure', message);
}
