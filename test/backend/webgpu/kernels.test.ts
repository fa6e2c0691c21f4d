import { afterAll, describe, expect, test } from 'vitest';
import { subgroupSize } from '../../../src/backend/webgpu/abilities.js';
import { GpuBackend } from '../../../src/backend/webgpu/gpu-backend.js';
import { SharedDevice } from '../../../src/backend/webgpu/shared-device.js';
import { Pacer } from '../../../src/support/pacer.js';
import { randomVector } from '../../../src/support/random.js';
import { countingDevice } from '../../helpers/gpu.js';
import {
  blockMatrix,
  CONTROL,
  checkCycle,
  checkKernel,
  checkProducts,
  checkSmoother,
  contextFor,
  correctBits,
  hugeSize,
  KERNELS,
  PRODUCTS,
  SIZES,
} from '../../helpers/kernel-checks.js';
import { grid } from '../../helpers/problems.js';

const { device } = await countingDevice();
afterAll(() => device.destroy());

const contexts = { software: contextFor(device, 'software'), hardware: contextFor(device, 'hardware') };

describe.each(Object.keys(contexts))('in the layout for %s', (layout) => {
  const context = contexts[layout];

  describe.each([1, 4])('in %i lanes the GPU agrees with the CPU', (lanes) => {
    test.each(Object.keys(KERNELS))('%s', async (name) => {
      for (const n of SIZES) await checkKernel(context, KERNELS[name], { n, lanes });
    });

    test.each(Object.keys(PRODUCTS))('products: %s', async (name) => {
      for (const n of [2, 7, 200]) await checkProducts(context, PRODUCTS[name], { n, lanes });
    });

    test('a multigrid cycle', () => checkCycle(context, lanes));

    test.each(Object.keys(CONTROL))('%s', (name) => checkKernel(context, CONTROL[name], { n: 70, lanes }));
  });

  test.each(Object.keys(PRODUCTS))("products from the device's entries: %s", async (name) => {
    for (const n of [2, 7, 200]) await checkProducts(context, PRODUCTS[name], { n, derived: true });
  });

  test('a dot product is the same to the last bit in every run', async () => {
    const backend = new GpuBackend(context, 20_000, 'float');
    const space = backend.workspace(1);
    const x = space.vector();
    space.write(x, [randomVector(backend.n, 1)]);
    const seen = new Set();
    for (let run = 0; run < 10; run++) {
      space.dot('xx', x, x);
      seen.add((await space.snapshot())[0].scalar('xx'));
    }
    backend.dispose();
    expect([...seen]).toEqual([expect.closeTo(backend.n / 3, -3)]);
  });
});

describe('under limits that no matrix fits', async () => {
  const limits = { maxStorageBufferBindingSize: 2 ** 16, maxBufferSize: 2 ** 16 };
  const small = await countingDevice({ limits });
  afterAll(() => small.device.destroy());
  const context = contextFor(small.device, 'hardware');

  test.each(['a product, and its dot', 'triangular solves'])('%s', (name) =>
    checkKernel(context, KERNELS[name], { n: 1100 }),
  );

  test('a smoother', async () => expect(await checkSmoother(context, { n: 400, tile: 3, tied: 2 })).toBe(true));

  test('products by blocks', () => checkProducts(context, PRODUCTS['blocks of 2, 3 and 6'], { n: 400 }));

  test.each(['blocks of 2, 3 and 6', 'rectangular and scaled'])('products from entries in several ranges: %s', (name) =>
    checkProducts(context, PRODUCTS[name], { n: 700, derived: true }),
  );
});

describe('with subgroups', async () => {
  const own = await countingDevice({ subgroups: true });
  afterAll(() => own.device.destroy());
  const context = contextFor(own.device, 'hardware');

  test('they are found', async () => expect(await subgroupSize(context)).toBeGreaterThan(1));

  test.each(['a product, and its dot', 'store, project, expand and load'])('%s', (name) =>
    checkKernel(context, KERNELS[name], { n: 1100 }),
  );
});

test('sums of a thousand parts, also where a wide workgroup ends them', async () => {
  const wide = new SharedDevice(device, { description: 'test', subgroupMaxSize: 32 });
  expect(wide.scalarSlots).toBe(256);
  await checkKernel(wide, KERNELS['combine, swap and dot'], { n: 70_000 });
  await checkKernel(contexts.hardware, KERNELS['store, project, expand and load'], { n: 20_000 });
});

test.each([
  ['hardware', 3, 1, 1],
  ['hardware', 3, 2, 4],
  ['hardware', 3, 16, 1],
  ['hardware', 1, 48, 1],
  ['software', 3, 3, 1],
])('a smoother in the layout for %s, by tiles of %i, with %i tied, in %i lanes', async (layout, tile, tied, lanes) => {
  expect(await checkSmoother(contexts[layout], { n: 250, tile, tied, lanes })).toBe(true);
});

test('there is no smoother where more nodes are tied than a workgroup has slots', async () => {
  expect(await checkSmoother(contexts.software, { n: 250, tile: 3, tied: 16 })).toBe(false);
});

const BLOCKS = blockMatrix(3000, 3000, [3, 3], [-40, -20, -7, -1, 0, 1, 7, 20, 40]);

test.each([
  ['blocks of 3 move little more than their values', BLOCKS, {}, 8.5],
  ['blocks in f32 move half of that', BLOCKS, { single: true }, 4.5],
  ['a uniform grid moves less than its values', grid(100, 0.3), {}, 4],
])('%s', async (_, A, options, bytesAnEntry) => {
  const backend = new GpuBackend(contexts.hardware, A.rows, 'float');
  const space = backend.workspace(1);
  const before = contexts.hardware.traffic.bytes;
  (await backend.matrix(A, options, new Pacer())).apply(space.vector(), space.vector());
  await space.snapshot();
  backend.dispose();
  const ofVectors = 16 * A.rows;
  expect(contexts.hardware.traffic.bytes - before - ofVectors).toBeLessThan(1.05 * bytesAnEntry * A.values.length);
});

// The hardware layout's far larger size is in gpu-kernels.slow.ts.
test.each(Object.keys(KERNELS))("past 65,535 workgroups' worth: %s", (name) =>
  checkKernel(contexts.software, KERNELS[name], { n: hugeSize(contexts.software) }),
);

describe.each(['integer', 'single'])('in the form %s', (form) => {
  test.each(Object.keys(KERNELS))('%s', (name) => checkKernel(contexts.hardware, KERNELS[name], { n: 257, form }));
});

test.each(['float', 'integer'])('double-single arithmetic holds 44 bits in the form %s', async (form) => {
  for (const [name, bits] of Object.entries(await correctBits(contexts.hardware, form)))
    expect(bits, name).toBeGreaterThanOrEqual(44);
});

test('the measure of bits sees that plain f32 has fewer', async () => {
  expect(Math.max(...Object.values(await correctBits(contexts.hardware, 'single')))).toBeLessThan(32);
});
