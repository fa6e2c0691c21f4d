// A caller's own device, buffers and recorded work.
import { afterAll, beforeAll, expect, test } from 'vitest';
import { createSolver, multiply, solve } from '../../../src/index.js';
import { randomVector } from '../../../src/support/random.js';
import { residualOf } from '../../helpers/check.js';
import { countingDevice } from '../../helpers/gpu.js';
import { diag, grid } from '../../helpers/problems.js';

const [MAP_READ, COPY_SRC, COPY_DST, STORAGE] = [0x1, 0x4, 0x8, 0x80];

let device: GPUDevice;
beforeAll(async () => {
  ({ device } = await countingDevice());
});
afterAll(() => device.destroy());

function bufferOf(values, usage = STORAGE | COPY_SRC | COPY_DST) {
  const buffer = device.createBuffer({ size: 8 * values.length, usage });
  device.queue.writeBuffer(buffer, 0, new Float32Array([...values].flatMap((v) => [v, v - Math.fround(v)])));
  return buffer;
}

async function valuesIn(buffer) {
  const staging = device.createBuffer({ size: buffer.size, usage: MAP_READ | COPY_DST });
  const encoder = device.createCommandEncoder();
  encoder.copyBufferToBuffer(buffer, 0, staging, 0, buffer.size);
  device.queue.submit([encoder.finish()]);
  await staging.mapAsync(MAP_READ);
  const pairs = new Float32Array(staging.getMappedRange());
  return Float64Array.from({ length: buffer.size / 8 }, (_, i) => pairs[2 * i] + pairs[2 * i + 1]);
}

/** Sets y[i] to an expression in x and i. */
function recorded(expression, n) {
  const code = `
    @group(0) @binding(0) var<storage> x: array<vec2f>;
    @group(0) @binding(1) var<storage, read_write> y: array<vec2f>;
    @compute @workgroup_size(1) fn main(@builtin(global_invocation_id) id: vec3u) {
      let i = id.x;
      y[i] = ${expression};
    }`;
  const pipeline = device.createComputePipeline({
    layout: 'auto',
    compute: { module: device.createShaderModule({ code }) },
  });
  return {
    record(encoder, x, y) {
      const entries = [x, y].map((buffer, binding) => ({ binding, resource: { buffer } }));
      const pass = encoder.beginComputePass();
      pass.setPipeline(pipeline);
      pass.setBindGroup(0, device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
      pass.dispatchWorkgroups(n);
      pass.end();
    },
  };
}

const N = 12;
/** Multiplies entry i by a power of two, which is exact on both halves of a pair. */
const recordedDiagonal = (entry) => recorded(`x[i] * (${entry})`, N);
const STORED = diag(...Array.from({ length: N }, (_, i) => (i < 2 ? -1 : 1) * 2 ** (i % 5)));
const operator = () => ({ rows: N, ...recordedDiagonal('select(1.0, -1.0, i < 2u) * f32(1u << (i % 5u))') });

test.each(['webgpu', 'cpu'])('b and x0 come from buffers and x goes to one, on %s', async (backend) => {
  const A = grid(8, 0.7);
  const b = randomVector(64, 1);
  const [input, out] = [bufferOf(b), bufferOf(new Float64Array(64))];
  await solve(A, input, { device, backend, out });
  expect(residualOf(A, await valuesIn(out), b)).toBeLessThanOrEqual(1e-8);
  expect((await solve(A, input, { device, backend, x0: out, rtol: 1e-7 })).iterations).toBe(0);
});

test('a buffer that cannot serve is refused by name', async () => {
  const A = grid(3, 0.7);
  const b = randomVector(9, 1);
  await expect(solve(A, bufferOf([1, 2]), { device })).rejects.toThrow(/^b .*bytes/);
  await expect(solve(A, bufferOf(b, STORAGE | COPY_DST), { device })).rejects.toThrow(/^b .*COPY_SRC/);
  await expect(solve(A, bufferOf(b))).rejects.toThrow(/device option/);
});

test.each(['auto', 'minres', 'minres-cg', 'deflated-cg', 'sqmr', 'gmres'])(
  '%s takes a recorded operator',
  async (method) => {
    const b = randomVector(N, 1);
    const { x, backend } = await solve(operator(), b, { device, method });
    expect(backend).toBe('webgpu');
    expect(residualOf(STORED, x, b)).toBeLessThanOrEqual(1e-8);
  },
);

test('a recorded preconditioner is used', async () => {
  const b = randomVector(N, 1);
  const preconditioner = recordedDiagonal('1.0 / f32(1u << (i % 5u))');
  const { x, iterations } = await solve(operator(), b, { device, method: 'minres', preconditioner });
  expect(iterations).toBe(2);
  expect(residualOf(STORED, x, b)).toBeLessThanOrEqual(1e-8);
});

test('recorded work that is invalid is a fault, not an answer', async () => {
  const broken = { rows: N, record: (encoder, x, y) => encoder.copyBufferToBuffer(x, 0, y, 0, 2 ** 20) };
  await expect(solve(broken, randomVector(N, 1), { device })).rejects.toMatchObject({ code: 'gpu-failure' });
});

test('buffers are read as they were at the call, also where the solve waits its turn', async () => {
  const [b, x0] = [randomVector(N, 1), randomVector(N, 2)];
  const spoil = (buffer) => device.queue.writeBuffer(buffer, 0, new Float32Array(2 * N).fill(Number.NaN));
  const solver = await createSolver(STORED, { device });
  for (const call of [(...given) => solve(STORED, given[0], { device, ...given[1] }), solver.solve, solver.solve]) {
    const buffers = [b, x0].map((vector) => bufferOf(vector));
    const results = [call(b), call(buffers[0], { x0: buffers[1] })];
    buffers.forEach(spoil);
    for (const { x } of await Promise.all(results)) expect(residualOf(STORED, x, b)).toBeLessThanOrEqual(1e-8);
  }
  solver.dispose();
});

test.each(['on the host', 'recorded'])('an operator in f32, %s, stops soon and is named as the cause', async (kind) => {
  const m = 24;
  const A = grid(m, 0.05);
  const inF32 = (x, y) => y.set(multiply(A, x.map(Math.fround)).map(Math.fround));
  const at = (inside, j) => `select(0.0, x[${j}].x, ${inside})`;
  const around = [at(`i % ${m} > 0`, 'i - 1'), at(`i % ${m} < ${m - 1}`, 'i + 1')];
  const across = [at(`i >= ${m}`, `i - ${m}`), at(`i < ${m * m - m}`, `i + ${m}`)];
  const stencil = `vec2f(3.95 * x[i].x - ${[...around, ...across].join(' - ')}, 0)`;
  const product = { rows: A.rows, ...(kind === 'recorded' ? recorded(stencil, A.rows) : { apply: inF32 }) };
  const b = randomVector(A.rows, 1);
  const { x, status, message, iterations, residual } = await solve(product, b, { device });
  expect([status, message]).toEqual(['stagnated', expect.stringMatching(/operator A rounds.*as in f32.*Raise rtol/)]);
  expect(iterations).toBeLessThan(2 * (await solve(A, b, { method: 'minres', preconditioner: 'none' })).iterations);
  expect(residualOf(A, x, b)).toBeLessThan(1e-4);
  expect((await solve(product, b, { device, rtol: 2 * residual })).status).toBe('converged');
});
