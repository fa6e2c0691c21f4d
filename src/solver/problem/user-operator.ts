import type { Backend, Operator } from '../../backend/backend.js';
import type { RecordedOperator } from '../../backend/device-types.js';
import { hostOperator } from '../../backend/host-operator.js';
import { scale } from '../../dense/vector.js';
import { none } from '../../precond/none.js';
import type { Recipe } from '../../precond/preconditioner.js';
import type { ApplyFunction, SolverOptions, UserOperator } from '../types.js';

/** The operator's form on the host, if it has one. */
export function hostForm(operator: UserOperator): ApplyFunction | undefined {
  return typeof operator === 'function' ? operator : operator.apply?.bind(operator);
}

/** factor·operator on a backend, in one lane. Recorded work is for the `device` of the options. */
export async function userOperator(
  operator: UserOperator,
  factor: number,
  backend: Backend,
  { device }: Pick<SolverOptions, 'device'>,
): Promise<Operator> {
  const apply = hostForm(operator);
  const recordable = backend.name === 'webgpu' && 'record' in operator && operator.record !== undefined;
  if (apply && !recordable) {
    return hostOperator(async ([x]) => {
      const y = new Float64Array(backend.n);
      await apply(x, y);
      return [scale(factor, y)];
    });
  }
  const gpu = await (await import('../../backend/webgpu/device.js')).openGpu(device);
  const recorded = gpu.recorded(operator as RecordedOperator);
  return {
    apply(x, y) {
      recorded.apply(x, y);
      if (factor !== 1) y.workspace.combine(y, [factor, y]);
    },
  };
}

/** The caller's operator as a preconditioner. */
export function callersRecipe(operator: UserOperator, options: Pick<SolverOptions, 'device'>): Recipe {
  return {
    name: 'user',
    label: 'user',
    traits: { callers: true },
    cost: none({}).cost,
    setUp: async ({ uniform = 1 }) => ({ on: ({ backend }) => userOperator(operator, 1 / uniform, backend, options) }),
  };
}
