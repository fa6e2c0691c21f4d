// Which plans on WebGPU are set up by shaders, from the device's own values.
import { diagonal } from '../../sparse/csr.js';
import { DEVICE_FACTOR } from '../../support/heuristics.js';
import type { Devices } from '../devices.js';
import type { Choice } from '../plan.js';
import type { Problem } from '../problem/problem.js';

export interface DeviceSituation {
  problem: Problem;
  devices: Devices;
  /** Whether new values may follow. */
  isKept?: boolean;
  /** What the caller allows this solve. */
  maxIterations?: number;
}

/** Why the device cannot make a complete factor, in words that follow "because". */
function obstacleToFactor({ problem, devices, maxIterations = Infinity }: DeviceSituation): string | undefined {
  if (!problem.regularDiagonal && problem.matrix && diagonal(problem.matrix).includes(0))
    return 'A has zeros on its diagonal, as a saddle point has, and needs pivoting';
  if (maxIterations < 2 * DEVICE_FACTOR.iterations) return 'too few iterations are allowed for one in f32';
  return devices.setUpFault;
}

/** A complete factor on the device, which is in f32 and does not pivot; or else the reason that there is none. */
export function factorOnDevice(choice: Choice, situation: DeviceSituation): Choice | string {
  return obstacleToFactor(situation) ?? { ...choice, recipe: { ...choice.recipe, storage: 'single' }, onDevice: true };
}

/** Any other choice, with its set-up on the device where that can be. A diagonal gains by that only from new values. */
export function withDeviceSetUp(choice: Choice, { problem, devices, isKept }: DeviceSituation): Choice {
  const { identity, diagonal, setsUpOnDevice, factorises } = choice.recipe.traits;
  const can = (identity || setsUpOnDevice) && !factorises && problem.matrix && !devices.setUpFault;
  return can && (isKept || !diagonal) ? { ...choice, onDevice: true } : choice;
}
