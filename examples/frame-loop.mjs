// Heat spreads through a plate whose conductivity grows in every frame. A shader writes the matrix of each implicit step,
// and the solver adds its passes to the same encoder. With no GPU, on Linux x64, set MINRES_CG_ADAPTER=swiftshader.
import assert from 'node:assert/strict';
import { solve } from 'minres-cg';
import { createDeviceSolver } from 'minres-cg/gpu';
import { create, globals } from 'webgpu';
import { helmholtz } from './shared.mjs';

// The library reads MINRES_CG_ADAPTER when it first opens a device of its own. In a page, use `navigator.gpu` instead.
await solve([[1]], [1], { backend: 'webgpu', method: 'cg', preconditioner: 'none' });
globalThis.gpu = create([]);
const device = await (await globalThis.gpu.requestAdapter()).requestDevice();
const { STORAGE, COPY_SRC, COPY_DST, MAP_READ } = globals.GPUBufferUsage;
function bufferOf(numbers, usage = STORAGE | COPY_SRC | COPY_DST) {
  const buffer = device.createBuffer({ size: 4 * numbers.length, usage });
  device.queue.writeBuffer(buffer, 0, Float32Array.from(numbers));
  return buffer;
}

// A = I + k·L, where L is the Laplacian. k starts at 1.
const [A, L] = [helmholtz(32, -1), helmholtz(32, 0)];
const solver = await createDeviceSolver(device, A, { method: 'cg', preconditioner: 'fsai' });
const [values, laplacian] = [bufferOf(A.values), bufferOf(L.values)];
const [b, x] = [0, 1].map(() => bufferOf(Array(A.rows).fill(1)));
const [report, staging] = [bufferOf([0, 0, 0]), bufferOf([0, 0, 0], MAP_READ | COPY_DST)];

const code = `
  @group(0) @binding(0) var<storage, read_write> values: array<f32>;
  @group(0) @binding(1) var<storage> laplacian: array<f32>;
  @compute @workgroup_size(64) fn main(@builtin(global_invocation_id) id: vec3u) {
    if (id.x < arrayLength(&values)) { values[id.x] += laplacian[id.x]; }
  }`;
const pipeline = device.createComputePipeline({
  layout: 'auto',
  compute: { module: device.createShaderModule({ code }) },
});
const entries = [values, laplacian].map((buffer, binding) => ({ binding, resource: { buffer } }));
const group = device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries });

for (let frame = 1; frame <= 10; frame++) {
  const encoder = device.createCommandEncoder();
  const pass = encoder.beginComputePass();
  pass.setPipeline(pipeline);
  pass.setBindGroup(0, group);
  pass.dispatchWorkgroups(Math.ceil(A.values.length / 64));
  pass.end();
  encoder.copyBufferToBuffer(x, 0, b, 0, b.size); // The last temperatures are b, and also the first guess.
  solver.encodeUpdate(encoder, values);
  solver.encodeSolve(encoder, { b, x, maxIterations: 20, rtol: 1e-4, report });
  encoder.copyBufferToBuffer(report, 0, staging, 0, 12); // A render pass could bind x here.
  device.queue.submit([encoder.finish()]);
}

// Nothing has waited so far. Only the last frame's report is read.
await staging.mapAsync(globals.GPUMapMode.READ);
const bytes = staging.getMappedRange();
const [[iterations, stop], [, , residual]] = [new Uint32Array(bytes), new Float32Array(bytes)];
console.log(`frame 10: ${iterations} iterations, residual ${residual.toExponential(1)}`);
assert.equal(stop, 0);
solver.dispose();
device.destroy();
