// MINRES-CG with ILDLᵀ on the paper's matrices, its search included.
import { describe, expect, test } from 'vitest';
import { solve } from '../../../src/index.js';
import { randomVector } from '../../../src/support/random.js';
import { residualOf } from '../../helpers/check.js';
import { dataMatrix, hasData } from '../../helpers/data.js';
import '../../helpers/gpu.js';

describe.skipIf(!hasData)("MINRES-CG with ILDLᵀ takes at most 1.2 times the CPU's iterations on WebGPU", () => {
  test.each(['bcsstm10', 'bcsstm27', 'meg4', 'benzene', 'Si10H16'])('on %s', async (name) => {
    const A = await dataMatrix(name);
    const b = randomVector(A.rows, 1);
    const options = { method: 'minres-cg', preconditioner: 'ildl', rtol: 1e-5 };
    const [cpu, gpu] = [
      await solve(A, b, { ...options, backend: 'cpu' }),
      await solve(A, b, { ...options, backend: 'webgpu' }),
    ];
    console.log(`${name}: ${gpu.iterations} iterations on WebGPU, ${cpu.iterations} on the CPU`);
    expect(residualOf(A, gpu.x, b)).toBeLessThanOrEqual(1e-5);
    expect(gpu.iterations).toBeLessThanOrEqual(Math.ceil(1.2 * cpu.iterations));
  });
});
