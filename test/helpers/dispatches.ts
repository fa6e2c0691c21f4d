import { createSolver } from '../../src/index.js';
import { randomVector } from '../../src/support/random.js';

/** What a second iteration of SQMR with multigrid adds to the dispatches of a solve on a counting device. */
export async function dispatchesAnIteration({ device, during }, A, coordinates) {
  const solver = await createSolver(A, {
    method: 'sqmr',
    preconditioner: 'amg',
    coordinates,
    backend: 'webgpu',
    device,
  });
  const b = randomVector(A.rows, 1);
  const count = async (maxIterations) => (await during(() => solver.solve(b, { maxIterations }))).dispatches;
  // The first solve also runs the self-test.
  const [, one, two] = [await count(1), await count(1), await count(2)];
  solver.dispose();
  return two - one;
}
