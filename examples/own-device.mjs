// A solve inside your own WebGPU program: b comes from a buffer of your device, and x goes to another.
// With no GPU, on Linux x64, set MINRES_CG_ADAPTER=swiftshader.
import assert from 'node:assert/strict';
import { solve } from 'minres-cg';
import { create, globals } from 'webgpu';
import { distance, helmholtz, residual } from './shared.mjs';

const A = helmholtz(20, 0.14);
const b = Float64Array.from({ length: A.rows }, (_, i) => Math.sin(i));
const options = { method: 'minres', backend: 'webgpu' };

// First on the library's own device, for comparison. This is also where MINRES_CG_ADAPTER selects the driver.
const reference = await solve(A, b, options);

// In a page these are `navigator.gpu` and two globals. In Node, the device works only while `gpu` is referenced.
globalThis.gpu = create([]);
const { GPUBufferUsage, GPUMapMode } = globals;
const device = await (await globalThis.gpu.requestAdapter()).requestDevice();

// A vector in a buffer is array<vec2f>: each number is the sum of its pair.
const size = 8 * A.rows;
const usage = GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC | GPUBufferUsage.COPY_DST;
const [input, output] = [device.createBuffer({ size, usage }), device.createBuffer({ size, usage })];
device.queue.writeBuffer(input, 0, new Float32Array([...b].flatMap((value) => [value, value - Math.fround(value)])));

const { adapter, message } = await solve(A, input, { ...options, device, out: output });
console.log(`${adapter}: ${message}`);

// Your own shaders could now bind `output`. Here it is read back, to be checked.
const staging = device.createBuffer({ size, usage: GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST });
const encoder = device.createCommandEncoder();
encoder.copyBufferToBuffer(output, 0, staging, 0, size);
device.queue.submit([encoder.finish()]);
await staging.mapAsync(GPUMapMode.READ);
const pairs = new Float32Array(staging.getMappedRange());
const x = b.map((_, i) => pairs[2 * i] + pairs[2 * i + 1]);
device.destroy(); // The solver never destroys a device that it was given.

assert(residual(A, x, b) <= 1.01e-8);
assert(distance(x, reference.x) < 1e-5);
