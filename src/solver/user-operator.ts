import type { Backend, Operator } from '../backend/backend.js';
import type { RecordedOperator } from '../backend/device-types.js';
import { scale } from '../dense/vector.js';
import type { Devices } from './devices.js';
import type { ApplyFunction, UserOperator } from './types.js';

/** The operator's form on the host, if it has one. */
export function hostForm(operator: UserOperator): ApplyFunction | undefined {
  return typeof operator === 'function' ? operator : operator.apply?.bind(operator);
}

/** factor·operator on a backend, in one lane. On WebGPU, a function on the host costs a round trip for each product. */
export async function userOperator(
  operator: UserOperator,
  factor: number,
  backend: Backend,
  devices: Devices,
): Promise<Operator> {
  const apply = hostForm(operator);
  const recordable = backend.name === 'webgpu' && 'record' in operator && operator.record !== undefined;
  if (apply && !recordable) {
    return {
      async apply(x, y) {
        const [input] = await x.workspace.read(x);
        const output = new Float64Array(backend.n);
        await apply(input, output);
        y.workspace.write(y, [scale(factor, output)]);
      },
    };
  }
  const recorded = (await devices.gpu()).recorded(operator as RecordedOperator);
  return {
    apply(x, y) {
      recorded.apply(x, y);
      if (factor !== 1) y.workspace.combine(y, [factor, y]);
    },
  };
}
