// Deflated CG in the layout for hardware, whose triangular solves have merged levels.
import { afterAll, describe, expect, test } from 'vitest';
import { negativeEigenpairs, solve } from '../../../src/index.js';
import { randomVector } from '../../../src/support/random.js';
import { residualOf } from '../../helpers/check.js';
import { dataMatrix, hasData } from '../../helpers/data.js';
import { countingDevice } from '../../helpers/gpu.js';

const { device } = await countingDevice({ hardware: true });
afterAll(() => device.destroy());

describe.skipIf(!hasData)('the merged blocks meant for real GPUs cost at most 1.2 times the iterations', () => {
  test.each([
    ['bcsstm10', 'ilu0'],
    ['bcsstm10', 'ildl'],
    ['bcsstm27', 'ilu0'],
    ['bcsstm27', 'ildl'],
    ['meg4', 'ildl'],
    ['benzene', 'ilu0'],
    ['benzene', 'ildl'],
    ['Si10H16', 'ildl'],
  ])('on %s with %s', async (name, preconditioner) => {
    const A = await dataMatrix(name);
    const b = randomVector(A.rows, 1);
    const ordering = preconditioner === 'ilu0' ? 'natural' : 'amd';
    const options = {
      method: 'deflated-cg',
      preconditioner,
      ordering,
      rtol: 1e-5,
      eigenpairs: await negativeEigenpairs(A),
    };
    const [cpu, gpu] = [await solve(A, b, options), await solve(A, b, { ...options, backend: 'webgpu', device })];
    console.log(`${name}, ${preconditioner}: ${gpu.iterations} iterations on WebGPU, ${cpu.iterations} on the CPU`);
    expect(residualOf(A, gpu.x, b)).toBeLessThanOrEqual(1e-5);
    expect(gpu.iterations).toBeLessThanOrEqual(Math.ceil(1.2 * cpu.iterations));
    // Each outlying direction that is deflated has cost a step too.
    expect(gpu.vectors).toBeLessThanOrEqual(1.2 * cpu.vectors);
  });
});
