// For the self-test: a matrix whose factor is made without rounding, so that every error in a solve is the solve's own.
import { fromDense } from '../../../sparse/build.js';
import { naturalOrder } from '../../../sparse/permutation.js';
import { Pacer } from '../../../support/pacer.js';
import type { GpuBackend } from '../gpu-backend.js';
import { DeviceFactor } from './device-factor.js';
import { planFactor } from './plan.js';

/** A front of two strips, below a root. */
const [CHILD, N] = [36, 44];

/** Small multiples of 1/64, and negative, so that nothing in a solve cancels. D is the identity. */
const entryOfL = (i: number, k: number) => (i > k ? -(1 + 2 * ((i + 2 * k) % 3)) / 64 : Number(i === k));

/** The factor on a backend, and what it should make of the first entries of b, which are positive. */
export async function knownFactor(backend: GpuBackend, b: Float64Array) {
  const order = naturalOrder(N);
  const rows = [...order];
  const A = fromDense(
    rows.map((i) => rows.map((j) => rows.reduce((sum, k) => sum + entryOfL(i, k) * entryOfL(j, k), 0))),
  );
  const tree = {
    order,
    frontEnds: Int32Array.of(CHILD, N),
    parents: Int32Array.of(1, -1),
    rest: order.subarray(CHILD),
    restEnds: Int32Array.of(N - CHILD, N - CHILD),
  };
  const [pacer, entries] = [new Pacer(), backend.entries(A, { single: true })];
  await entries.write(A, undefined, pacer);
  const plan = await planFactor(tree, backend.commands.session.context, pacer);
  const solution = b.slice(0, N);
  for (let i = 0; i < N; i++) for (let k = 0; k < i; k++) solution[i] -= entryOfL(i, k) * solution[k];
  for (let k = N - 1; k >= 0; k--) for (let i = k + 1; i < N; i++) solution[k] -= entryOfL(i, k) * solution[i];
  return { factor: await DeviceFactor.create(backend, entries, plan, { pacer }), solution };
}
