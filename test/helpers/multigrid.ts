// Multigrid's set-up in shaders beside the host's. Deno runs this too.
import assert from 'node:assert/strict';
import { createCpuBackend } from '../../src/backend/cpu/cpu-backend.js';
import { GpuBackend } from '../../src/backend/webgpu/gpu-backend.js';
import { amg } from '../../src/precond/amg/kind.js';
import { SymbolicCache } from '../../src/precond/symbolic-cache.js';
import { Pacer } from '../../src/support/pacer.js';
import { randomVector } from '../../src/support/random.js';
import { distance, times } from './check.js';
import { assemble, grid, mapEntries, ones } from './problems.js';
import { beam } from './solid.js';

const pacer = new Pacer();

/** A cycle in f32 on a device, or else on the CPU, and what it makes of a vector. */
export async function cycleOf({ A, frames = undefined, ...geometry }, definite, context?) {
  const system = { unscaled: A, row: ones(A.rows), column: ones(A.rows), symmetric: true };
  const setUp = { geometry, symbolic: new SymbolicCache(undefined), threads: 1, pacer };
  const multigrid = await amg({}).setUp(system, { ...setUp, frames, onDevice: context !== undefined });
  const backend = context ? new GpuBackend(context, A.rows, 'single') : createCpuBackend(A.rows);
  const entries = context && backend.entries(A);
  await entries?.write(A, undefined, pacer);
  const product = await backend.matrix(A, { entries }, pacer);
  const T = await multigrid.on({ backend, A: product, entries: async () => entries, definite, pacer });
  const space = backend.workspace(1);
  const [x, y] = [space.vector(), space.vector()];
  return {
    T,
    multigrid,
    async of(b) {
      space.write(x, [b]);
      await T.apply(x, y);
      return (await space.read(y))[0];
    },
    async take(next) {
      await entries.write(next, undefined, pacer);
      product.refresh();
      T.refresh();
    },
  };
}

/** The two estimate the radii from different vectors, so their step lengths differ by a percent or two. */
export const ALIKE = 0.03;

/** Throws unless shaders make the host's cycle, as a rough vector and a smooth one show. */
export async function checkSetUp(context, problem, definite, tolerance = ALIKE) {
  const [host, device] = [await cycleOf(problem, definite), await cycleOf(problem, definite, context)];
  assert.ok(device.T.refresh, device.multigrid.advice);
  assert.deepEqual(device.multigrid.gridSizes, host.multigrid.gridSizes);
  for (const b of [times(problem.A, randomVector(problem.A.rows, 1, -1, 1)), ones(problem.A.rows)]) {
    const error = distance(await device.of(b), await host.of(b));
    assert.ok(error < tolerance, `the cycle is off by ${error}`);
  }
}

/** A beam on rollers, with stiff links between some nodes, and numbered direction by direction. */
export function awkwardSolid() {
  const { A, coordinates } = beam([10, 3, 3], { fixed: (x, y, _z, d) => x === 0 || (y === 0 && d === 2) });
  const { direction } = coordinates;
  const order = [...direction.keys()].sort((i, j) => direction[i] - direction[j]);
  const permuted = assemble(A.rows, (put) => {
    mapEntries(A, (i, j, value) => j <= i && put(order.indexOf(i), order.indexOf(j), value));
    for (let i = 0; i < 60; i += 7)
      for (const [a, b, k] of [
        [i, i, 100],
        [i + 16, i + 16, 100],
        [i + 16, i, -100],
      ])
        put(a, b, k);
  });
  const moved = Object.entries(coordinates).map(([name, values]) => [name, order.map((i) => values[i])]);
  return { A: permuted, coordinates: Object.fromEntries(moved) };
}

/** A pressure matrix on a grid, in which only the cells within a disc hold fluid. The others keep stored zeros. */
export function drop(side, [x, y, radius]) {
  const isFluid = (i) => Math.hypot((i % side) - x, Math.floor(i / side) - y) < radius;
  return mapEntries(grid(side, 0), (i, j, value) => (isFluid(i) && isFluid(j) ? value : +(i === j)));
}
