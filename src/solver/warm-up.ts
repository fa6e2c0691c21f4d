import type { Backend, Operator } from '../backend/backend.js';
import type { Gpu } from '../backend/webgpu/device.js';
import type { Deflating } from '../krylov/method.js';
import { METHOD_TABLE, type MethodName } from '../krylov/table.js';
import { identity } from '../sparse/csr.js';
import { Pacer } from '../support/pacer.js';

const warmed = new WeakMap<Gpu, Set<string>>();

async function takeAStep(backend: Backend, method: MethodName, preconditioned: boolean): Promise<void> {
  const pacer = new Pacer();
  const A = await backend.matrix(identity(backend.n), {}, pacer);
  const same = (T: Operator) => T;
  const deflation: Deflating = { flipped: () => A, flippedInverse: same, projected: same, correct() {} };
  const parts = { backend, lanes: 1, A, T: preconditioned ? A : undefined, varyingT: false, deflation };
  const iteration = METHOD_TABLE[method].create({ ...parts, innerRtol: 0.5, restart: 1 });
  iteration.space.write(iteration.rhs, [Float64Array.of(1)]);
  await iteration.start({ pacer, remaining: () => 1, spend() {} });
  await iteration.advance(2, [0]);
}

/**
 * Starts a method on one unknown, once for each device. That is the way to learn which kernels it needs, and they then
 * compile while the host does its set-up.
 */
export async function warmUp(
  gpu: Gpu,
  method: MethodName,
  arithmetic: 'double-single' | 'single',
  preconditioned: boolean,
) {
  const done = warmed.get(gpu) ?? new Set();
  const key = `${method} ${arithmetic} ${preconditioned}`;
  if (done.has(key)) return;
  warmed.set(gpu, done.add(key));
  let backend: Backend | undefined;
  try {
    backend = gpu.backend(1, arithmetic);
    await takeAStep(backend, method, preconditioned);
  } catch {
    // The solve itself will meet the fault, and report it.
  }
  backend?.dispose();
}
