import { afterAll, test } from 'vitest';
import { countingDevice } from './support/gpu.js';
import { checkKernel, contextFor, hugeSize, KERNELS } from './support/kernel-checks.js';

const { device } = await countingDevice();
afterAll(() => device.destroy());
const context = contextFor(device, 'hardware');

test.each(Object.keys(KERNELS))("past 65,535 workgroups' worth in the layout for hardware: %s", (name) =>
  checkKernel(context, KERNELS[name], { n: hugeSize(context) }),
);
