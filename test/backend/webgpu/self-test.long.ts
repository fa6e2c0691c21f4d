// Faults that a driver's compiler could bring in are put into the shaders here, and each must be noticed.
import { readdirSync, readFileSync } from 'node:fs';
import { afterAll, afterEach, expect, test } from 'vitest';
import { Gpu } from '../../../src/backend/webgpu/device.js';
import { soundForm } from '../../../src/backend/webgpu/self-test.js';
import { solve } from '../../../src/index.js';
import { randomVector } from '../../../src/support/random.js';
import { residualOf } from '../../helpers/check.js';
import { countingDevice } from '../../helpers/gpu.js';
import { checkKernel, checkSmoother, contextFor, KERNELS } from '../../helpers/kernel-checks.js';
import { grid } from '../../helpers/problems.js';

const { device } = await countingDevice();
const context = contextFor(device, 'hardware');
afterAll(() => device.destroy());

let edit = (code) => code;
const create = device.createShaderModule.bind(device);
device.createShaderModule = ({ code }) => create({ code: edit(code) });

const touched = [];
/** Edits the kernels whose text matches, from now until the test ends. */
function spoil(pattern, change) {
  const forget = () => {
    for (const kernel of context.pipelines.keys()) if (pattern.test(kernel.source)) context.pipelines.delete(kernel);
    context.forms.clear();
  };
  forget();
  touched.push(forget);
  edit = (code) => (pattern.test(code) ? change(code) : code);
}
afterEach(() => {
  edit = (code) => code;
  touched.pop()?.();
});

const isInteger = (code) => code.includes('fn significand');
/** The code with one exact operation's error term erased. */
const without = (operation, code) =>
  code.replace(
    `fn ${operation}(a: f32, b: f32) -> vec2f {`,
    `$& if (zero == 0u) { return vec2f(a ${operation === 'twoSum' ? '+' : '*'} b, 0.0); }`,
  );

test('every family passes in the usual form', async () => {
  const forms = await new Gpu(context).selfTest();
  expect(forms.map(([, form]) => form)).toEqual(forms.map(() => 'float'));
  expect(new Set(forms.map(([family]) => family))).toEqual(
    new Set([...context.pipelines.keys()].map((k) => k.family).filter((family) => family !== 'plain')),
  );
});

test.each([
  ['vectors', 'twoProduct', /leavePartial/],
  ['scalars', 'twoProduct', /fn program/],
  ['scalars', 'twoSum', /fn program/],
  ['rows', 'twoProduct', /TILE = 1u/],
  ['tiles of 2', 'twoProduct', /TILE = 2u/],
  ['tiles of 3', 'twoProduct', /TILE = 3u/],
  ['smoothers', 'twoProduct', /fn leaveResiduals/],
  ['sweeps', 'twoProduct', /firstBackward/],
  ['bases', 'twoProduct', /let task =/],
  ['bases', 'twoSum', /let share =/],
  ['bases', 'twoProduct', /let factor =/],
  ['fronts', 'twoProduct', /FORWARD = true[\s\S]*fn rowShare/],
  ['fronts', 'twoProduct', /FORWARD = false[\s\S]*fn passOn/],
])('the self-test of %s notices a spoilt %s in %s', async (family, operation, pattern) => {
  spoil(pattern, (code) => {
    // The integer form is slow to compile, and that it is asked for says enough.
    if (isInteger(code)) throw new Error('The integer form was tried.');
    return without(operation, code);
  });
  await expect(soundForm(context, family)).rejects.toThrow(/integer form was tried/);
});

test('a kernel that is spoilt only in four lanes is noticed there', async () => {
  spoil(/TILE = 3u/, (code) => {
    if (isInteger(code)) throw new Error('The integer form was tried.');
    return code.includes('LANES = 4u') ? without('twoProduct', code) : code;
  });
  expect(await soundForm(context, 'tiles of 3', 1)).toBe('float');
  await expect(soundForm(context, 'tiles of 3', 4)).rejects.toThrow(/integer form was tried/);
});

test('a fused multiply-add is used where the device has one, and not in a family that loses it', async () => {
  // No software adapter fuses, so this stands in. It is exact where c cancels the rounded product.
  const exact = `fn exactFma(a: f32, b: f32, c: f32) -> f32 {
    let p = bitcast<vec2f>(bitcast<vec2u>(vec2f(a, b)) & vec2u(0xfffff000u));
    let q = vec2f(a, b) - p;
    return (((p.x * p.y + c) + p.x * q.y) + q.x * p.y) + q.x * q.y;
  }`;
  edit = (code) => (code.includes('TILE = 2u') ? code : code.replaceAll('fma(', 'exactFma(') + exact);
  const fusing = contextFor(device, 'software');
  const tested = (family, lanes) => soundForm(fusing, family, lanes);
  await checkKernel(fusing, KERNELS['a product, and its dot'], { n: 70, form: tested });
  expect([await tested('rows', 1), await tested('tiles of 2', 1)]).toEqual(['fused', 'float']);
});

test('a family that is spoilt in the usual form works in the integer form', async () => {
  spoil(/TILE = 1u/, (code) => (isInteger(code) ? code : without('twoProduct', code)));
  const tested = (family) => soundForm(context, family);
  await checkKernel(context, KERNELS['a product, and its dot'], { n: 70, form: tested });
  expect([await tested('rows'), await tested('vectors')]).toEqual(['integer', 'float']);
});

test('a solve that needs a family that is spoilt in both forms is refused, and others are not', async () => {
  spoil(/let factor =/, (code) => without('twoProduct', code));
  const [A, b] = [grid(4, 0.9), randomVector(16, 1)];
  const options = { device, backend: 'webgpu', preconditioner: 'none' };
  await expect(solve(A, b, { ...options, method: 'gmres' })).rejects.toMatchObject({
    code: 'gpu-failure',
    message: expect.stringMatching(/self-test for bases/),
  });
  expect(residualOf(A, (await solve(A, b, { ...options, method: 'cg' })).x, b)).toBeLessThanOrEqual(1e-8);
});

test('hiding a value twice is not the same as leaving it, so no compiler may cancel the two', async () => {
  const [keep] = /fn keep[^}]*}/.exec(readFileSync('shaders/arithmetic/exact-float.wgsl', 'utf8'));
  const code = `const zero = 1u; ${keep}
    @group(0) @binding(0) var<storage, read_write> out: f32;
    @compute @workgroup_size(1) fn main() { out = keep(keep(out + 1.0)); }`;
  const pipeline = device.createComputePipeline({ layout: 'auto', compute: { module: create({ code }) } });
  const buffer = device.createBuffer({ size: 8, usage: 0x84 });
  const encoder = device.createCommandEncoder();
  const pass = encoder.beginComputePass();
  const entries = [{ binding: 0, resource: { buffer } }];
  pass.setPipeline(pipeline);
  pass.setBindGroup(0, device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
  pass.dispatchWorkgroups(1);
  pass.end();
  device.queue.submit([encoder.finish()]);
  expect(await new Gpu(context).readBuffer(buffer, 1, 'out')).toEqual(Float64Array.of(1 + 2 ** -23));
});

const BARRIERS = [
  ['workgroupBarrier', 'combine, swap and dot', /leavePartial/],
  ['storageBarrier', 'steps in which each thread reads what another wrote', /firstBackward/],
];

test('the kernels of this file have no other barriers than those tested below', () => {
  const folders = ['shaders', 'shaders/basis', 'shaders/sparse', 'shaders/workspace', 'src/backend/webgpu'];
  const files = folders.flatMap((folder) => readdirSync(folder).map((name) => `${folder}/${name}`));
  const texts = files.filter((file) => /\.(wgsl|ts)$/.test(file)).map((file) => readFileSync(file, 'utf8'));
  expect(texts.flatMap((text) => text.match(/\w+Barrier(?=\()/g) ?? [])).toEqual([
    'workgroupBarrier',
    ...Array(3).fill('storageBarrier'),
  ]);
});

test.each(BARRIERS)('without the %s, the check of %s fails', async (barrier, check, pattern) => {
  spoil(pattern, (code) => code.replace(`${barrier}();`, ''));
  await expect(checkKernel(context, KERNELS[check], { n: 257 })).rejects.toThrow(/is off by/);
});

test.each([0, 1])("without a smoother's barrier %i, its check fails", async (erased) => {
  spoil(/fn leaveResiduals/, (code, seen = 0) =>
    code.replaceAll('storageBarrier();', (text) => (seen++ === erased ? '' : text)),
  );
  await expect(checkSmoother(context, { n: 250, tile: 3, tied: 3 })).rejects.toThrow(/is off by/);
});
