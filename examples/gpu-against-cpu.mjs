// The same solve on WebGPU and on the CPU. With no GPU, on Linux x64, set MINRES_CG_ADAPTER=swiftshader.
import assert from 'node:assert/strict';
import { solve } from 'minres-cg';
import { distance, helmholtz, residual } from './shared.mjs';

const A = helmholtz(20, 0.14);
const b = Float64Array.from({ length: A.rows }, (_, i) => Math.sin(i));
// For so small a matrix `auto` would take a complete factor, which stays on the host and leaves the GPU little to do.
const options = { method: 'minres', preconditioner: 'none', rtol: 1e-10 };

// WebGPU has no f64. Pairs of f32 and refinement still reach a tolerance far below f32's 1e-7.
const gpu = await solve(A, b, { ...options, backend: 'webgpu' });
const cpu = await solve(A, b, { ...options, backend: 'cpu' });

for (const { x, adapter = 'the CPU', precision, iterations, message } of [gpu, cpu]) {
  console.log(`${adapter}, in ${precision} precision: ${iterations} iterations. ${message}`);
  assert(residual(A, x, b) <= 1e-10);
}
console.log(`The answers differ by ${distance(gpu.x, cpu.x).toExponential(1)}.`);
assert(distance(gpu.x, cpu.x) < 1e-7);
