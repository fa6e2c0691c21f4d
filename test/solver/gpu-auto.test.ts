// How `auto` chooses between the backends, and what it runs on the GPU.
import { afterAll, afterEach, describe, expect, test, vi } from 'vitest';
import { nullDevice } from '../../bench/gpu/null-device.js';
import { Gpu } from '../../src/backend/webgpu/device.js';
import { GpuBackend } from '../../src/backend/webgpu/gpu-backend.js';
import { probe } from '../../src/backend/webgpu/probe.js';
import { verdictOn } from '../../src/doctor/examine.js';
import { helmholtz } from '../../src/gallery/helmholtz.js';
import { solve } from '../../src/index.js';
import { PRECONDITIONER_KINDS } from '../../src/precond/table.js';
import { placedAll } from '../../src/solver/auto/gpu.js';
import { Devices } from '../../src/solver/devices.js';
import { settingsFrom } from '../../src/solver/options.js';
import { fromTriplets } from '../../src/sparse/build.js';
import { randomVector } from '../../src/support/random.js';
import { residualOf } from '../helpers/check.js';
import { countingDevice } from '../helpers/gpu.js';
import { contextFor } from '../helpers/kernel-checks.js';
import { grid } from '../helpers/problems.js';

vi.mock('../../src/solver/auto/speeds.js', async (original) => ({
  ...(await original()),
  cpuBandwidth: async () => 20e9,
}));
vi.mock('../../src/solver/warm-up.js', () => ({ warmUp() {} }));
afterEach(() => vi.restoreAllMocks());

const { device, during } = await countingDevice({ hardware: true });
afterAll(() => device.destroy());

const GPUS = {
  discrete: { bandwidth: 400e9, dispatch: 5e-6, readback: 0.3e-3 },
  integrated: { bandwidth: 45e9, dispatch: 25e-6, readback: 0.5e-3 },
  'weak integrated': { bandwidth: 12e9, dispatch: 25e-6, readback: 0.5e-3 },
  'discrete, in a browser with slow readbacks': { bandwidth: 400e9, dispatch: 5e-6, readback: 0.1 },
};

/** Probes a device that does no work, under a clock that runs as if it had these speeds. */
async function probed({ bandwidth, dispatch, readback }) {
  const context = contextFor(await nullDevice(), 'hardware');
  const { traffic } = context;
  const now = () => 1000 * (traffic.bytes / bandwidth + traffic.dispatches * dispatch + traffic.readbacks * readback);
  const clock = vi.spyOn(performance, 'now').mockImplementation(now);
  const speeds = await probe(context, new GpuBackend(context, 1, 'float'));
  clock.mockRestore();
  context.device.destroy();
  return { speeds, milliseconds: now() };
}

/** Where one choice goes, and what is put in front of it. */
async function plansAt(speeds, { n, entries }, options = {}, [method, name] = ['minres', 'none']) {
  vi.spyOn(Gpu.prototype, 'speeds').mockResolvedValue(speeds);
  const settings = settingsFrom({ device, ...options });
  const facts = { n, entries, symmetric: true, regularDiagonal: true, plainIterations: 500 };
  const situation = { problem: {}, settings, devices: new Devices(settings), facts, count: 1 };
  const plans = await placedAll([{ method, recipe: PRECONDITIONER_KINDS[name]({}), reason: '' }], situation);
  return plans.map(({ recipe, backend }) => `${recipe.name} on ${backend}`);
}

const cube = (edge) => ({ n: edge ** 3, entries: 7 * edge ** 3 });

describe('with simulated timings', () => {
  test.each([
    ['discrete', ['cpu', 'webgpu', 'webgpu', 'webgpu']],
    ['integrated', ['cpu', 'cpu', 'webgpu', 'webgpu']],
    ['weak integrated', ['cpu', 'cpu', 'cpu', 'cpu']],
    ['discrete, in a browser with slow readbacks', ['cpu', 'cpu', 'cpu', 'webgpu']],
  ])('a GPU that is %s is measured, and grids of 12³, 24³, 48³ and 100³ go to %s', async (name, backends) => {
    const { speeds, milliseconds } = await probed(GPUS[name]);
    for (const [key, value] of Object.entries(GPUS[name])) expect(speeds[key] / value, key).toBeCloseTo(1, 1);
    expect(milliseconds).toBeLessThan(10 + 12_000 * speeds.readback);
    const firsts = [];
    for (const edge of [12, 24, 48, 100]) firsts.push((await plansAt(speeds, cube(edge)))[0]);
    expect(firsts).toEqual(backends.map((backend) => `none on ${backend}`));
  });

  test('MINRES-CG starts without a factor on a GPU, and with one on the CPU', async () => {
    const firstOn = async (backend) =>
      (
        await plansAt(GPUS.discrete, { n: 20_000, entries: 1e6 }, { method: 'minres-cg', backend }, [
          'minres-cg',
          'ilu0',
        ])
      )[0];
    expect(await firstOn('auto')).toBe('polynomial on webgpu');
    expect(await firstOn('webgpu')).toBe('polynomial on webgpu');
    expect(await firstOn('cpu')).toBe('ilu0 on cpu');
  });

  test('a polynomial is not taken where the products are most of the work', async () => {
    const size = { n: 100_000, entries: 2e7 };
    const [first] = await plansAt(GPUS.discrete, size, { method: 'minres-cg' }, ['minres-cg', 'ilu0']);
    expect(first).toBe('none on webgpu');
  });

  test('a factor whose real schedule is far longer than expected leaves the GPU before it iterates', async () => {
    // At these speeds some hundred dependent steps pay. A chain's levels merge into blocks that one workgroup takes.
    vi.spyOn(Gpu.prototype, 'speeds').mockResolvedValue({ bandwidth: 60e9, dispatch: 1e-8, readback: 1e-6 });
    const n = 60_000;
    const i = Array.from({ length: 2 * n - 1 }, (_, k) => (k + 1) >> 1);
    const [j, values] = [i.map((_, k) => k >> 1), i.map((_, k) => (k % 2 ? -1 : 2.5))];
    const A = fromTriplets({ rows: n, cols: n, i, j, values, symmetric: true });
    const b = randomVector(n, 1);
    const options = { device, method: 'cg', preconditioner: 'ilu0', ordering: 'natural' };
    const { x, attempts, message } = await solve(A, b, options);
    expect(attempts).toMatchObject([{ backend: 'webgpu', iterations: 0 }, { backend: 'cpu' }]);
    expect(message).toMatch(/its schedule has \d+ dispatches/);
    expect(residualOf(A, x, b)).toBeLessThanOrEqual(1e-8);
  });

  test('a factor with hundreds of dependent steps stays on the CPU until it is very large', async () => {
    const options = { preconditioner: 'ildl' };
    expect((await plansAt(GPUS.discrete, cube(24), options, ['sqmr', 'ildl']))[0]).toBe('ildl on cpu');
    expect((await plansAt(GPUS.discrete, cube(100), options, ['sqmr', 'ildl']))[0]).toBe('ildl on webgpu');
  });

  test('a GPU that proves slower than it was measured gives way within its first batches', async () => {
    vi.spyOn(Gpu.prototype, 'speeds').mockResolvedValue(GPUS.discrete);
    const A = helmholtz(24);
    const b = randomVector(A.rows, 1);
    const { x, backend, attempts, message } = await solve(A, b, { device, method: 'minres', preconditioner: 'none' });
    expect([attempts[0].backend, backend]).toEqual(['webgpu', 'cpu']);
    expect(attempts[0].iterations).toBeLessThan(64);
    expect(message).toMatch(/gave way to the CPU: It took \d+ ms/);
    expect(residualOf(A, x, b)).toBeLessThanOrEqual(1e-8);
  });
});

test('a software adapter that presents itself as hardware is measured once, and found slow', async () => {
  const A = helmholtz(24);
  const attemptsOf = async () => (await solve(A, randomVector(A.rows, 1), { device, method: 'minres' })).attempts;
  const first = await during(async () => expect(await attemptsOf()).toMatchObject([{ backend: 'cpu' }]));
  expect([first.readbacks > 0, (await during(attemptsOf)).readbacks]).toEqual([true, 0]);
});

test('auto never measures or takes a software adapter', async () => {
  const software = await countingDevice();
  expect(await plansAt(GPUS.discrete, cube(100), { device: software.device })).not.toContain('none on webgpu');
  expect(Gpu.prototype.speeds).not.toHaveBeenCalled();
  software.device.destroy();
});

describe('plain f32', () => {
  async function precisionsOn(A, options) {
    const b = randomVector(A.rows, 1);
    const result = await solve(A, b, { backend: 'webgpu', preconditioner: 'none', ...options });
    expect(residualOf(A, result.x, b)).toBeLessThanOrEqual(options?.rtol ?? 1e-8);
    return [result.attempts.length, result.precision];
  }

  test('solves an easy system, unless precision says otherwise', async () => {
    expect(await precisionsOn(grid(12, -0.5))).toEqual([1, 'single']);
    expect(await precisionsOn(grid(12, -0.5), { precision: 'double-single' })).toEqual([1, 'double-single']);
  });

  test('is tried on an indefinite system only for a loose tolerance', async () => {
    expect(await precisionsOn(grid(12, 0.7), { rtol: 1e-3 })).toEqual([1, 'single']);
    expect(await precisionsOn(grid(12, 0.7))).toEqual([1, 'double-single']);
  });

  test('gives way on an ill-conditioned one', async () => {
    const lowest = 4 - 4 * Math.cos(Math.PI / 13);
    expect(await precisionsOn(grid(12, lowest * (1 + 1e-6)), { rtol: 1e-4 })).toEqual([2, 'double-single']);
  });
});

test("the doctor's verdict names the size from which the GPU stays ahead", () => {
  const races = (...gpu) => gpu.map((seconds, k) => ({ unknowns: 10 ** (k + 2), cpu: 1, gpu: seconds }));
  expect(verdictOn(races(0.9, 2, 0.8, 0.25), false)).toBe(
    'The GPU is faster from 10,000 unknowns on, by 4.0 times at 100,000.',
  );
  expect(verdictOn(races(0.9, 3), false)).toMatch(/^The CPU is faster, by 3.0 times at 1,000 unknowns/);
  expect(verdictOn(races(0.5), true)).toMatch(/software/);
});
