// The checks that scripts/lavapipe.mjs runs in Deno. The first one that fails ends the process with status 1.
import assert from 'node:assert/strict';
import { totalmem } from 'node:os';
import { Gpu, requestContext } from '../src/backend/webgpu/device.js';
import { atFarCorner, brake } from '../src/gallery/brake.js';
import { solve } from '../src/index.js';
import { defaultMemoryBudget } from '../src/support/memory.js';
import { randomVector } from '../src/support/random.js';
import { residualOf } from './helpers/check.js';
import { dataMatrix, hasData } from './helpers/data.js';
import { checkFactor, FRONTS, family } from './helpers/device-factor-checks.js';
import {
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
} from './helpers/kernel-checks.js';
import { awkwardSolid, checkSetUp } from './helpers/multigrid.js';
import { faultsOfModes, faultsOfSolve } from './helpers/solid-on-device.js';

async function check(name, work) {
  const start = performance.now();
  const remark = await work();
  console.log(`ok ${name}${remark ? `: ${remark}` : ''} (${((performance.now() - start) / 1000).toFixed(1)} s)`);
}

const own = await requestContext();
const { device } = own;
assert.match(own.name, /llvmpipe/);
console.log(`adapter: ${own.name}`);
const [software, hardware] = ['software', 'hardware'].map((layout) => contextFor(device, layout));

await check('the self-test takes the guarded form', async () => {
  for (const context of [software, hardware])
    for (const [family, form] of await new Gpu(context).selfTest()) assert.equal(form, 'float', family);
});

for (const form of ['float', 'integer']) {
  await check(`44 bits in the form ${form}`, async () => {
    const bits = await correctBits(hardware, form);
    assert.ok(Math.min(...Object.values(bits)) >= 44, JSON.stringify(bits));
    return Object.entries(bits)
      .map(([name, count]) => `${name} ${count.toFixed(1)}`)
      .join(', ');
  });
}

for (const [name, kernel] of Object.entries(KERNELS)) {
  await check(name, async () => {
    for (const context of [software, hardware]) {
      for (const n of SIZES) await checkKernel(context, kernel, { n });
      await checkKernel(context, kernel, { n: 257, lanes: 4 });
    }
    await checkKernel(hardware, kernel, { n: 257, form: 'integer' });
    await checkKernel(software, kernel, { n: hugeSize(software) });
  });
}

for (const [name, matrices] of Object.entries(PRODUCTS)) {
  await check(`products: ${name}`, async () => {
    for (const context of [software, hardware]) await checkProducts(context, matrices, { n: 200 });
    await checkProducts(hardware, matrices, { n: 70, lanes: 4 });
    await checkProducts(hardware, matrices, { n: 70, derived: true });
  });
}

await check('a smoother', async () => {
  for (const context of [software, hardware]) assert.ok(await checkSmoother(context, { n: 250, tile: 3, tied: 3 }));
});

await check('a multigrid cycle', async () => {
  await checkCycle(software, 1);
  for (const lanes of [1, 4]) await checkCycle(hardware, lanes);
  for (const context of [software, hardware]) await checkSetUp(context, awkwardSolid(), 'required');
});

for (const [name, kernel] of Object.entries(CONTROL)) {
  await check(name, () => checkKernel(hardware, kernel, { n: 70, lanes: 4 }));
}

for (const [name, matrices] of Object.entries(FRONTS)) {
  await check(`the complete factor: ${name}`, async () => {
    for (const context of [software, hardware]) for (const A of matrices()) await checkFactor(context, A);
  });
}

await check('the complete factor in four lanes', async () => {
  await checkFactor(hardware, family([33, 7, 130], 100, 65), { lanes: 4 });
});

await check('a brake disc and its 10 lowest modes, with the factor on the device', async () => {
  const { model } = brake(5);
  assert.deepEqual(await faultsOfSolve(atFarCorner(model), { device }), []);
  assert.deepEqual(await faultsOfModes(model.KE, model.M, 10, { device }), []);
});

if (hasData) {
  await check('MINRES-CG with ILU(0) on bcsstm10', async () => {
    const A = await dataMatrix('bcsstm10');
    const b = randomVector(A.rows, 1);
    const options = { method: 'minres-cg', preconditioner: 'ilu0', ordering: 'natural', scaling: 'none', rtol: 1e-5 };
    const { x, backend, negativeCount, iterations } = await solve(A, b, { ...options, backend: 'webgpu', device });
    const onCpu = await solve(A, b, { ...options, backend: 'cpu' });
    assert.deepEqual([backend, negativeCount], ['webgpu', 54]);
    assert.ok(residualOf(A, x, b) <= 1e-5);
    assert.ok(iterations <= 1.25 * onCpu.iterations);
    return `${iterations} iterations, ${onCpu.iterations} on the CPU`;
  });
} else console.log('skipped bcsstm10: MINRES_CG_DATA is not set');
device.destroy();

await check("Node's entry, in a Deno that may not ask how much memory there is", async () => {
  assert.throws(totalmem, /allow-sys/);
  const A = atFarCorner(brake(3).model);
  const b = randomVector(A.rows, 1);
  const { x } = await (await import('../src/node/index.js')).solve(A, b, { backend: 'cpu' });
  assert.ok(residualOf(A, x, b) <= 1e-8);
  assert.equal(defaultMemoryBudget(), Math.floor(0.6 * 4 * 2 ** 30));
});
