import type { Basis } from '../backend.js';
import type { Runtime } from './runtime.js';

export interface CpuBasis extends Basis {
  address: number;
}

export function createBasis(runtime: Runtime, capacity: number): CpuBasis {
  const address = runtime.allocate(8 * runtime.rows * capacity);
  let alive = true;
  runtime.vectorsHeld += capacity;
  return {
    capacity,
    address,
    dispose() {
      if (!alive) return;
      alive = false;
      runtime.heap.free(address);
      runtime.vectorsHeld -= capacity;
    },
  };
}

/** Room for so many coefficients, in whole groups of four columns and whole cache lines. */
const padded = (length: number) => Math.ceil(length / 16) * 16;

/** c = Vᵀx, for as many columns as c has room for. */
export function project(runtime: Runtime, V: CpuBasis, lanes: number, x: number, c: Float64Array): void {
  const { heap, kernels, team, rows } = runtime;
  const parts = runtime.partsFor(rows * c.length);
  const stride = padded(c.length);
  const address = heap.allocate(8 * stride * parts);
  runtime.pass.flush();
  team.spread(kernels.basisProduct, parts, parts, 0, rows, lanes, V.address, c.length / lanes, x, address, 8 * stride);
  const shares = heap.f64(address, stride * parts);
  c.fill(0);
  for (let part = 0; part < parts; part++) for (let k = 0; k < c.length; k++) c[k] += shares[part * stride + k];
  heap.free(address);
}

/** y += Vc. */
export function expand(runtime: Runtime, V: CpuBasis, lanes: number, y: number, c: Float64Array): void {
  const { heap, kernels, team, rows } = runtime;
  const address = heap.allocate(8 * padded(c.length));
  heap.f64(address, c.length).set(c);
  runtime.pass.flush();
  const parts = runtime.partsFor(rows * c.length);
  team.spread(kernels.basisProduct, parts, parts, 1, rows, lanes, V.address, c.length / lanes, y, address, 0);
  heap.free(address);
}
