// How steps are batched on a device. Only counts matter here, so the stand-in serves.
import { expect, test } from 'vitest';
import { openStandIn } from '../../bench/gpu/stand-in.js';
import { fromTriplets, solve } from '../../src/index.js';
import { randomVector } from '../../src/support/random.js';
import { residualOf } from '../helpers/check.js';
import { grid } from '../helpers/problems.js';

const { gpu } = await openStandIn();
const { device } = gpu.context;
const OPTIONS = { method: 'minres', preconditioner: 'none', precision: 'double-single', threads: 1 };
const ON_GPU = { ...OPTIONS, backend: 'webgpu', device };

/** The seven-point Laplacian on a box, less a shift. */
function box([nx, ny, nz], shift) {
  const n = nx * ny * nz;
  const axes = [
    [1, nx],
    [nx, ny],
    [nx * ny, nz],
  ];
  const below = (p) =>
    axes.filter(([stride, size]) => Math.floor(p / stride) % size).map(([stride]) => [p, p - stride, -1]);
  const triplets = Array.from({ length: n }, (_, p) => [[p, p, 6 - shift], ...below(p)]).flat();
  const [i, j, values] = [0, 1, 2].map((k) => triplets.map((triplet) => triplet[k]));
  return fromTriplets({ rows: n, cols: n, i, j, values, symmetric: true });
}

test.each([0.08, 0.15])('MINRES takes 20 iterations a readback on a 40×30×12 grid shifted by %d', async (shift) => {
  const A = box([40, 30, 12], shift);
  const b = randomVector(A.rows, 1);
  const { result, readbacks } = await gpu.observe(() => solve(A, b, ON_GPU));
  expect(residualOf(A, result.x, b)).toBeLessThanOrEqual(1e-8);
  expect(result.iterations / readbacks).toBeGreaterThanOrEqual(20);
});

test.each([50, 100, 257, 300])(
  'steps that are queued ahead are counted, and stay within a limit of %i',
  async (maxIterations) => {
    const A = grid(40, 0.6);
    const b = randomVector(A.rows, 1);
    const onCpu = await solve(A, b, { ...OPTIONS, backend: 'cpu', maxIterations });
    const { iterations, x } = await solve(A, b, { ...ON_GPU, maxIterations });
    expect([iterations, x]).toEqual([maxIterations, onCpu.x]);
  },
);

test('the device has work during the looks that are far from the end, and is given its first early', async () => {
  const [{ queue }, { traffic }] = [device, gpu];
  const submit = queue.submit.bind(queue);
  const submitted = [];
  Object.defineProperty(device, 'queue', { value: queue });
  queue.submit = (buffers) => {
    submitted.push({ ...traffic });
    submit(buffers);
  };
  const A = grid(40, 0.1);
  const before = { ...traffic };
  const { readbacks } = await gpu.observe(() => solve(A, randomVector(A.rows, 1), ON_GPU));
  queue.submit = submit;
  // A read has been started, no time has been spent waiting since, and more dispatches are handed over.
  const overlaps = submitted.filter(
    (now, k, all, last = all[k - 1] ?? now) =>
      now.readbacks > last.readbacks && now.waited === last.waited && now.dispatches > last.dispatches,
  );
  expect(overlaps.length).toBeGreaterThanOrEqual(readbacks / 3);
  expect(
    submitted.find(({ dispatches }) => dispatches > before.dispatches).dispatches - before.dispatches,
  ).toBeLessThanOrEqual(16);
});
