// The obvious design for CG with ILU(0): a dispatch for each level, and a readback for each dot product.
// It has the library's kernels and precision, so the comparison shows the scheduling alone.
import type { Vector } from '../../src/backend/backend.js';
import { Gpu } from '../../src/backend/webgpu/device.js';
import { SharedDevice } from '../../src/backend/webgpu/shared-device.js';
import { axpy, norm } from '../../src/dense/vector.js';
import { ilu0 } from '../../src/precond/incomplete/ilu0.js';
import { type CsrMatrix, multiply } from '../../src/sparse/csr.js';
import { naturalOrder } from '../../src/sparse/permutation.js';
import { randomVector } from '../../src/support/random.js';
import { figure, type Table } from '../table.js';
import { type Bench, observe } from './bench.js';
import { observeSolve } from './methods.js';

const RTOL = 1e-8;

async function observeBaseline(bench: Bench, A: CsrMatrix) {
  const { pacer } = bench;
  const context = new SharedDevice(bench.gpu.context.device);
  Object.assign(context, {
    tuning: { ...context.tuning, blocking: 'none', narrowTrips: 0 },
    traffic: bench.gpu.traffic,
  });
  const backend = new Gpu(context).backend(A.rows, 'double-single');
  try {
    const product = await backend.matrix(A, { symmetric: true }, pacer);
    const T = await backend.factor(await ilu0(A, naturalOrder(A.rows), true, pacer), pacer);
    const space = backend.workspace(1);
    const [x, r, z, p, q] = [0, 1, 2, 3, 4].map(() => space.vector());
    const b = randomVector(A.rows, 1);
    const dot = async (u: Vector, v: Vector) => {
      space.dot('sum', u, v);
      return (await space.snapshot())[0].scalar('sum');
    };
    const solve = async (limit: number) => {
      space.combine(x);
      space.combine(p);
      space.write(r, [b]);
      let iterations = 0;
      for (let rho = 1; iterations < limit && Math.sqrt(await dot(r, r)) > RTOL * norm(b); iterations++) {
        await T.apply(r, z);
        const previous = rho;
        rho = await dot(r, z);
        space.combine(p, [1, z], [rho / previous, p]);
        await product.apply(p, q);
        const alpha = rho / (await dot(p, q));
        space.combine(x, [1, x], [alpha, p]);
        space.combine(r, [1, r], [-alpha, q]);
      }
      const residual = multiply(A, (await space.read(x))[0]);
      axpy(-1, b, residual);
      return { iterations, residual: norm(residual) / norm(b) };
    };
    await solve(1);
    return await observe(bench, () => solve(2000));
  } finally {
    backend.dispose();
  }
}

/** A is positive definite. */
export async function baselineTable(bench: Bench, name: string, A: CsrMatrix): Promise<Table> {
  bench.say('Solving with the baseline…');
  const baseline = await observeBaseline(bench, A);
  const row = (label: string, { result, seconds, dispatches, readbacks }: typeof baseline) => [
    label,
    `${result.iterations}`,
    result.residual.toExponential(1),
    `${dispatches}`,
    `${readbacks}`,
    figure(seconds),
    (baseline.seconds / seconds).toFixed(1),
  ];
  const rows = [row('baseline', baseline)];
  for (const ordering of ['natural', 'auto'] as const) {
    bench.say(`Solving with the ordering ${ordering}…`);
    const options = { method: 'cg', preconditioner: 'ilu0', backend: 'webgpu', ordering } as const;
    rows.push(row(`ours, ordering ${ordering}`, await observeSolve(bench, A, options)));
  }
  return {
    title: `CG with ILU(0) on ${name}`,
    columns: ['Solver', 'Iterations', 'Residual', 'Dispatches', 'Readbacks', 'Seconds', 'Speed-up'],
    rows,
    note: 'The baseline has a dispatch for each level and a readback for each dot product. Set-up is not timed.',
  };
}
