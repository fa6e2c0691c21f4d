// When the solver takes the device's complete factor, and when the host's takes over.
import { afterAll, afterEach, describe, expect, test, vi } from 'vitest';
import { Gpu } from '../../src/backend/webgpu/device.js';
import { helmholtz } from '../../src/gallery/helmholtz.js';
import { createSolver, multiply, solve } from '../../src/index.js';
import { PRECONDITIONER_KINDS } from '../../src/precond/table.js';
import { placedAll } from '../../src/solver/auto/gpu.js';
import { Devices } from '../../src/solver/devices.js';
import { settingsFrom } from '../../src/solver/options.js';
import { randomVector } from '../../src/support/random.js';
import { residualOf } from '../helpers/check.js';
import { countingDevice } from '../helpers/gpu.js';
import { assemble, grid } from '../helpers/problems.js';

vi.mock('../../src/solver/auto/speeds.js', async (original) => ({
  ...(await original()),
  cpuBandwidth: async () => 20e9,
}));
vi.mock('../../src/solver/warm-up.js', () => ({ warmUp() {} }));
afterEach(() => vi.restoreAllMocks());

const { device } = await countingDevice();
afterAll(() => device.destroy());
const ON_DEVICE = { device, backend: 'webgpu', preconditioner: 'ldl' };

const chain = (n, diagonal) =>
  assemble(n, (put) => {
    for (let i = 0; i < n; i++) {
      if (diagonal(i) !== 0) put(i, i, diagonal(i));
      if (i > 0) put(i, i - 1, -1);
    }
  });

async function solved(A, options = {}) {
  const b = multiply(A, randomVector(A.rows, 1));
  const result = await solve(A, b, { ...ON_DEVICE, ...options });
  expect(residualOf(A, result.x, b)).toBeLessThanOrEqual(1e-8);
  expect(result).toMatchObject({ status: 'converged', backend: 'webgpu' });
  return result;
}

describe("the host's factor takes over, and the message says why,", () => {
  const FLOATING = chain(60, (i) => (i % 59 ? 2 : 1));
  const random = randomVector(12_000, 5, -1, 1);
  const FAINT = assemble(3000, (put) => {
    for (let i = 0; i < 3000; i++) {
      put(i, i, 1e-9 * random[i]);
      for (const [k, step] of [1, 3, 9].entries()) if (i >= step) put(i, i - step, random[3000 * (k + 1) + i]);
    }
  });
  test.each([
    ['on a saddle point', chain(40, (i) => (i % 2 ? 0 : 3)), {}, /zeros on its diagonal/],
    ['where pivots are needed', FAINT, {}, /in f32 without pivoting/],
    ['on a singular A, which is still reported', FLOATING, {}, /A is singular to working precision/],
    ['where one iteration must do', grid(8, 0.7), { maxIterations: 1 }, /too few iterations/],
  ])('%s', async (_, A, options, why) => {
    const { factor, message } = await solved(A, options);
    expect([factor.backend, message]).toEqual(['cpu', expect.stringMatching(why)]);
    expect(message).toMatch(/The host's factor took over, because /);
  });

  test("when the device's memory runs out", async () => {
    const create = device.createBuffer;
    // No device has a buffer of this size.
    const refuse = (wanted) => create({ ...wanted, size: /factor/i.test(wanted.label) ? 2 ** 40 : wanted.size });
    vi.spyOn(device, 'createBuffer').mockImplementation(refuse);
    const { factor, message } = await solved(grid(8, 0.7));
    expect([factor.backend, message]).toEqual(['cpu', expect.stringMatching(/The host's factor took over/)]);
  });

  test('for one matrix of a kept solver, and not for the next', async () => {
    const held = chain(60, (i) => (i % 59 ? 2 : 1.5));
    const solver = await createSolver(held, ON_DEVICE);
    for (const [A, backend] of [[FLOATING, 'cpu'] as const, [held, 'webgpu'] as const]) {
      await solver.update(A);
      const b = multiply(A, randomVector(60, 2));
      const { x, factor } = await solver.solve(b);
      expect([factor.backend, residualOf(A, x, b) <= 1e-8]).toEqual([backend, true]);
    }
    expect(await solver.inertia()).toEqual({ negative: 0, zero: 0, positive: 60, certain: true });
    expect((await solver.solve(randomVector(60, 3))).factor.backend).toBe('webgpu');
    solver.dispose();
  });
});

describe('auto', async () => {
  const hardware = await countingDevice({ hardware: true });
  afterAll(() => hardware.device.destroy());
  const measuring = (flops, speeds) => {
    vi.spyOn(Gpu.prototype, 'speeds').mockResolvedValue(speeds);
    vi.spyOn(Gpu.prototype, 'denseRate').mockResolvedValue(flops);
  };

  test.each([
    [4e12, 1e12, 'webgpu'],
    [2e10, 1e12, 'cpu'],
    [4e12, 1e8, 'cpu'],
  ])('with a dense kernel of %d flop/s, gives a factor of %d flops to %s', async (rate, flops, backend) => {
    measuring(rate, { bandwidth: 300e9, dispatch: 10e-6, readback: 0.5e-3 });
    const settings = settingsFrom({ device: hardware.device, preconditioner: 'ldl' });
    const n = Math.round(flops ** 0.5);
    const complete = { flops, entries: 8 * flops ** (2 / 3), bytes: { single: 0, double: 0 } };
    const facts = { n, entries: 20 * n, symmetric: true, regularDiagonal: true, plainIterations: 500, complete };
    const choice = { method: 'sqmr', recipe: PRECONDITIONER_KINDS.ldl({}), reason: '' };
    const situation = { problem: {}, settings, devices: new Devices(settings), facts, count: 1 };
    const plans = await placedAll([choice], situation);
    expect([plans[0].backend, plans.at(-1).backend]).toEqual([backend, 'cpu']);
  });

  test('gives way if the device falls behind what it promised', async () => {
    measuring(1e15, { bandwidth: 1e14, dispatch: 1e-9, readback: 1e-9 });
    const A = helmholtz(20);
    const b = randomVector(A.rows, 1);
    const { x, attempts, message, factor } = await solve(A, b, { device: hardware.device, preconditioner: 'ldl' });
    expect([attempts[0].backend, factor.backend]).toEqual(['webgpu', 'cpu']);
    expect(message).toMatch(/gave way to the CPU/);
    expect(residualOf(A, x, b)).toBeLessThanOrEqual(1e-8);
  });
});

test("a device's first solve has two readbacks more than its next, for all of the self-test", async () => {
  const fresh = await countingDevice({ subgroups: true });
  const readbacks = async () => (await fresh.during(() => solved(grid(12, 0.5), { device: fresh.device }))).readbacks;
  const [first, next] = [await readbacks(), await readbacks()];
  fresh.device.destroy();
  expect(first).toBeLessThanOrEqual(Math.min(8, next + 2));
});
