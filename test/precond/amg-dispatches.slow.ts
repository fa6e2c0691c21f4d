import { expect, test } from 'vitest';
import { galleryProblem } from '../../src/gallery/gallery.js';
import { dispatchesAnIteration } from '../helpers/dispatches.js';
import { countingDevice } from '../helpers/gpu.js';

test('an iteration of SQMR with multigrid on brake:25 takes at most 26 dispatches', async () => {
  const gpu = await countingDevice();
  const { matrix, coordinates } = galleryProblem('brake', 25);
  expect(await dispatchesAnIteration(gpu, matrix, coordinates)).toBeLessThanOrEqual(26);
  gpu.device.destroy();
});
