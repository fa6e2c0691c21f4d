import { dot } from '../../dense/vector.js';
import { SolverError } from '../../support/error.js';
import { randomVector } from '../../support/random.js';
import type { Context } from './context.js';
import { GpuBackend } from './gpu-backend.js';
import type { Arithmetic } from './numbers.js';

const SAMPLES = 256;
const TOLERANCE = 2 ** -44;

/** Whether products, sums of terms of many sizes, and a reduction hold 44 bits in real kernels. */
async function passes(context: Context, form: Arithmetic): Promise<boolean> {
  const backend = new GpuBackend(context, SAMPLES, form);
  try {
    const space = backend.workspace(1);
    const [x, y] = [space.vector(), space.vector()];
    const xs = randomVector(SAMPLES, 1, -1, 1);
    const ys = randomVector(SAMPLES, 2, -1, 1).map((value, i) => value * 3 ** ((i % 41) - 20));
    space.write(x, [xs]);
    space.write(y, [ys]);
    space.combine(y, [Math.PI, x], [Math.LN2, y]);
    space.dot('square', x, x);
    const [[sums], [{ scalar }]] = await Promise.all([space.read(y), space.snapshot()]);
    const isSum = (sum: number, a: number, b: number) =>
      Math.abs(sum - (a + b)) <= TOLERANCE * (Math.abs(a) + Math.abs(b));
    return (
      isSum(scalar('square'), dot(xs, xs), 0) && sums.every((sum, i) => isSum(sum, Math.PI * xs[i], Math.LN2 * ys[i]))
    );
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
