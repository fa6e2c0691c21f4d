import { afterAll, test } from 'vitest';
import { requestContext } from '../../../src/backend/webgpu/device.js';
import '../../helpers/gpu.js';
import { checkKernel, contextFor, hugeSize, KERNELS } from '../../helpers/kernel-checks.js';

// The matrices are past the default size of a binding.
const { device } = await requestContext();
afterAll(() => device.destroy());
const context = contextFor(device, 'hardware');

test.each(Object.keys(KERNELS))("past 65,535 workgroups' worth in the layout for hardware: %s", (name) =>
  checkKernel(context, KERNELS[name], { n: hugeSize(context) }),
);
