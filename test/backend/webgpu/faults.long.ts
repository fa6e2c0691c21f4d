import { afterAll, afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { Gpu, openGpu } from '../../../src/backend/webgpu/device.js';
import { FAMILIES } from '../../../src/backend/webgpu/self-test.js';
import { helmholtz } from '../../../src/gallery/helmholtz.js';
import { createSolver, negativeEigenpairs, solve } from '../../../src/index.js';
import { randomVector } from '../../../src/support/random.js';
import { residualOf } from '../../helpers/check.js';
import { countingDevice } from '../../helpers/gpu.js';
import { ALL_METHODS, grid, gridNegatives } from '../../helpers/problems.js';
import { beam } from '../../helpers/solid.js';

// Beside so slow a CPU, only a fault makes a GPU give way.
vi.mock('../../../src/solver/auto/speeds.js', async (original) => ({
  ...(await original()),
  cpuBandwidth: async () => 1e3,
}));
afterEach(() => vi.restoreAllMocks());
function skipTheProbe() {
  vi.spyOn(Gpu.prototype, 'speeds').mockResolvedValue({ bandwidth: 1e9, dispatch: 1e-5, readback: 1e-3 });
  vi.spyOn(Gpu.prototype, 'denseRate').mockResolvedValue(1e3);
}

const opened = [];
async function open(options) {
  opened.push(await countingDevice(options));
  return opened.at(-1);
}
afterEach(() => {
  for (const { device } of opened.splice(0)) device.destroy();
});

/** Calls `instead` in place of a method from its `nth` call on, and returns how to undo that. */
function from(nth, object, method, instead) {
  const original = object[method].bind(object);
  let calls = 0;
  object[method] = (...parameters) => (++calls >= nth ? instead(original, ...parameters) : original(...parameters));
  return () => Object.assign(object, { [method]: original });
}

/** Each takes a device, and how many calls should still succeed. */
const FAULTS = {
  'a destroyed device': (device, after) =>
    from(after, device.queue, 'submit', (submit, buffers) => {
      submit(buffers);
      device.destroy();
    }),
  'a failed allocation': (device, after) =>
    from(after, device, 'createBuffer', (_, { usage }) => {
      // Past the true limit, and past the counting device's own check of it.
      return Object.getPrototypeOf(device).createBuffer.call(device, { size: 2 ** 40, usage });
    }),
  'a validation error': (device, after) =>
    from(after, device, 'createBindGroup', (create, { layout }) => create({ layout, entries: [] })),
};

const PLAIN = { backend: 'webgpu', method: 'minres', preconditioner: 'none' };

// Compiling is slow, so the faults that a device survives share one.
const sturdy = await countingDevice({ hardware: true });
afterAll(() => sturdy.device.destroy());

describe.each(Object.entries(FAULTS))('%s', (name, spoil) => {
  const take = async () => (name === 'a destroyed device' ? open({ hardware: true }) : sturdy);
  const inject = (device, after) => onTestFinished(spoil(device, after));

  // On a new device the first calls are those of the self-test.
  test.each([1, 2, 4, 7])('after %i calls makes webgpu throw, and leaves no buffer', async (after) => {
    const { device, counts } = await take();
    if (device === sturdy.device) await solve(grid(3, 0.3), randomVector(9, 1), { device, ...PLAIN });
    inject(device, after);
    await expect(solve(grid(20, 0.3), randomVector(400, 1), { device, ...PLAIN })).rejects.toMatchObject({
      code: 'gpu-failure',
      message: expect.stringMatching(/GPU/),
    });
    // A self-test belongs to the device, not to the solve, and frees its own buffers when its compiler returns.
    if (device !== sturdy.device) await vi.waitUntil(() => counts.alive === 0, { timeout: 60_000 });
    expect(counts.alive).toBe(0);
  });

  test.each([
    ['auto', 'probe'],
    ['auto', 'solve'],
    ['prefer-webgpu', 'solve'],
  ])('makes %s finish on the CPU, and say so, when it strikes the %s', async (choice, struck) => {
    const { device } = await take();
    if (struck === 'solve') skipTheProbe();
    inject(device, 3);
    const A = helmholtz(24);
    const b = randomVector(A.rows, 1);
    const { x, backend, message, attempts } = await solve(A, b, { device, backend: choice });
    expect(residualOf(A, x, b)).toBeLessThanOrEqual(1e-8);
    expect([backend, attempts[0].backend]).toEqual(['cpu', struck === 'probe' ? 'cpu' : 'webgpu']);
    expect(message).toMatch(/gave way to the CPU: The GPU/);
  });
});

/** A new device that is spared its self-test, so that a fault strikes the method itself. */
async function openTested(options) {
  const counting = await open(options);
  const { forms } = (await openGpu(counting.device)).context;
  for (const family of FAMILIES) forms.set(`${family} 1`, Promise.resolve('float'));
  return counting;
}

test.each(ALL_METHODS)(
  '%s throws when the device is destroyed in mid-solve, and so do later solves',
  async (method) => {
    const { device, counts } = await openTested();
    const solver = await createSolver(grid(14, 0.3), { device, backend: 'webgpu', method, preconditioner: 'none' });
    const before = counts.dispatches;
    FAULTS['a destroyed device'](device, 2);
    for (const seed of [1, 2])
      await expect(solver.solve(randomVector(196, seed))).rejects.toMatchObject({ code: 'gpu-failure' });
    solver.dispose();
    expect(counts.dispatches).toBeGreaterThan(before);
  },
);

test('auto finishes on the CPU when the device is destroyed after some iterations', async () => {
  const { device } = await openTested({ hardware: true });
  skipTheProbe();
  const A = helmholtz(24);
  const b = randomVector(A.rows, 1);
  const onProgress = ({ iterations }) => iterations > 0 && device.destroy();
  const { x, attempts, message } = await solve(A, b, { device, onProgress });
  expect(residualOf(A, x, b)).toBeLessThanOrEqual(1e-8);
  expect(attempts.map(({ backend }) => backend)).toEqual(['webgpu', 'cpu']);
  expect(attempts[0].iterations).toBeGreaterThan(0);
  expect(message).toMatch(/gave way to the CPU: The GPU/);
});

describe('under small limits', async () => {
  const limits = { maxStorageBufferBindingSize: 2 ** 15, maxBufferSize: 2 ** 15, maxComputeWorkgroupsPerDimension: 3 };
  const { device } = await countingDevice({ limits });
  afterAll(() => device.destroy());

  test.each(['minres-cg', 'deflated-cg', 'gmres'])('%s spreads its basis over several buffers', async (method) => {
    const A = grid(20, 0.5);
    const b = randomVector(A.rows, 1);
    const result = await solve(A, b, { device, backend: 'webgpu', method, preconditioner: 'ilu0', restart: 48 });
    expect(residualOf(A, result.x, b)).toBeLessThanOrEqual(1e-8);
    expect(8 * A.rows * (result.negativeCount ?? result.vectors)).toBeGreaterThan(limits.maxBufferSize);
  });

  test("multigrid spreads its levels over several buffers, and takes the CPU's iterations", async () => {
    const { A, coordinates } = beam([12, 3, 3], { shift: 1e-3 });
    const b = randomVector(A.rows, 1);
    const options = { method: 'minres', preconditioner: 'amg', coordinates };
    const { x, iterations } = await solve(A, b, { ...options, device, backend: 'webgpu' });
    expect(residualOf(A, x, b)).toBeLessThanOrEqual(1e-8);
    expect(iterations).toBeLessThanOrEqual(1.25 * (await solve(A, b, { ...options, backend: 'cpu' })).iterations);
    expect(4 * A.values.length).toBeGreaterThan(2 * limits.maxBufferSize);
  });

  test('the search finds more eigenvectors than a buffer holds', async () => {
    const { values } = await negativeEigenpairs(grid(20, 0.5), { device, backend: 'webgpu', rtol: 1e-4 });
    expect(values).toHaveLength(gridNegatives(20, 0.5));
  });

  test('a vector that does not fit is refused by webgpu, and goes to the CPU if it may', async () => {
    const { device, counts } = await open({ limits: { maxStorageBufferBindingSize: 2 ** 16 }, hardware: true });
    const A = helmholtz(32);
    const b = randomVector(A.rows, 1);
    await expect(solve(A, b, { device, backend: 'webgpu' })).rejects.toMatchObject({
      code: 'gpu-limit',
      message: expect.stringMatching(/needs \d+ bytes.*allows 65536/),
    });
    skipTheProbe();
    for (const choice of ['auto', 'prefer-webgpu']) {
      const { x, backend, message } = await solve(A, b, { device, backend: choice });
      expect([backend, /allows 65536/.test(message), counts.alive]).toEqual(['cpu', true, 0]);
      expect(residualOf(A, x, b)).toBeLessThanOrEqual(1e-8);
    }
  });
});

test("200 solvers leave no buffer alive, and the caller's device still works", async () => {
  const { device, counts } = sturdy;
  const before = counts.buffers;
  const A = grid(3, 1.5);
  const b = randomVector(9, 1);
  for (let k = 0; k < 200; k++) {
    const method = ALL_METHODS[k % ALL_METHODS.length];
    const solver = await createSolver(A, { device, backend: 'webgpu', method });
    if (k % 7 === 0) expect(residualOf(A, (await solver.solve(b)).x, b)).toBeLessThanOrEqual(1e-8);
    solver.dispose();
  }
  expect(counts.buffers - before).toBeGreaterThan(400);
  expect(counts.alive).toBe(0);
});
