// The complete LDLᵀ where shaders make it: the host has only ordered and analysed.
import type { GpuBackend } from '../backend/webgpu/gpu-backend.js';
import { DeviceFactor } from '../backend/webgpu/ldl/device-factor.js';
import { InertiaTest } from '../backend/webgpu/ldl/inertia-test.js';
import { planFactor } from '../backend/webgpu/ldl/plan.js';
import type { Analysis } from '../direct/symbolic.js';
import type { FactorOperator, Placement, Preconditioner, SetUpContext } from './preconditioner.js';

/** Its placement throws `gpu-limit` if the factor does not suit the device, or takes more than `maxBytes`. */
export function ldlOnDevice(
  analysis: Analysis,
  { maxBytes, onProgress }: Pick<SetUpContext, 'maxBytes' | 'onProgress'>,
): Preconditioner {
  const preconditioner: Preconditioner = {
    async on(placement) {
      const { A, entries, definite, pacer } = placement as Required<Placement>;
      const backend = placement.backend as GpuBackend;
      const plan = await planFactor(analysis, backend.commands.session.context, pacer);
      const factor = await DeviceFactor.create(backend, await entries(), plan, { maxBytes, onProgress, pacer });
      let test: InertiaTest | undefined;
      const operator: FactorOperator = {
        apply: (x, y) => (definite === 'required' ? factor.definite : factor).apply(x, y),
        refresh: () => factor.refresh(),
        async certify(testPacer) {
          test ??= new InertiaTest(backend, A, factor);
          const { negative, zero, certain } = await test.run(testPacer);
          const pivots = { complete: certain, negativePivots: negative, replacedPivots: zero };
          preconditioner.summary = { entries: analysis.entries, ...pivots, precision: 'single', backend: 'webgpu' };
          return certain;
        },
      };
      return operator;
    },
  };
  return preconditioner;
}
