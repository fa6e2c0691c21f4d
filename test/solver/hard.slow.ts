// The long solves on the paper's matrices. On a software adapter they take many minutes.
import { describe, expect, test } from 'vitest';
import { solve } from '../../src/index.js';
import { brake } from '../../src/quadratic/index.js';
import { add } from '../../src/sparse/csr.js';
import { randomVector } from '../../src/support/random.js';
import { residualOf } from '../helpers/check.js';
import { runCli } from '../helpers/cli.js';
import { dataMatrix, dataPath, hasData } from '../helpers/data.js';
import '../helpers/gpu.js';

const PAPER = '--method minres-cg --preconditioner ilu0 --ordering natural --scaling none --rtol 1e-5 --rhs random';

function minresCg(name, backend, negativeCount) {
  const flags = `${PAPER} --max-iterations 40000 --backend ${backend} --json`.split(' ');
  const { status, stdout, stderr } = runCli(['solve', dataPath('matrices', `${name}.mtx.gz`), ...flags]);
  expect(status, stderr + stdout.slice(0, 400)).toBe(0);
  const result = JSON.parse(stdout);
  expect(result).toMatchObject({ status: 'converged', backend, negativeCount });
  console.log(`${name} on ${backend}: ${result.outerIterations} outer, ${result.iterations} inner iterations`);
  return result.iterations;
}

describe.skipIf(!hasData)('MINRES-CG with ILU(0)', () => {
  test.each([
    ['benzene', 2],
    ['SiH4', 4],
    ['bcsstm10', 54],
  ])("%s takes at most 1.25 times the CPU's iterations on WebGPU", (name, k) => {
    expect(minresCg(name, 'webgpu', k)).toBeLessThanOrEqual(1.25 * minresCg(name, 'cpu', k));
  });

  test.each([
    ['bcsstm27', 'cpu', 31],
    ['bcsstm27', 'webgpu', 31],
    ['Si10H16', 'cpu', 41],
  ])('%s converges on %s', minresCg);

  test('benzene reaches 1e-11 on WebGPU', async () => {
    const A = await dataMatrix('benzene');
    const b = randomVector(A.rows, 1);
    const { x } = await solve(A, b, { method: 'minres-cg', preconditioner: 'ilu0', backend: 'webgpu', rtol: 1e-11 });
    expect(residualOf(A, x, b)).toBeLessThanOrEqual(1e-11);
  });
});

test.skipIf(!hasData)(
  "deflated CG needs at most half of MINRES-CG's iterations, and a quarter in the geometric mean",
  async () => {
    const ratios = [];
    for (const name of ['bcsstm10', 'bcsstm27', 'meg4', 'benzene', 'Si10H16']) {
      const A = await dataMatrix(name);
      const b = randomVector(A.rows, 1);
      const ilu = name === 'meg4' ? { preconditioner: 'milu', dropTolerance: 1e-2 } : { preconditioner: 'ilu0' };
      for (const factor of [{ ...ilu, ordering: 'natural', scaling: 'none' }, { preconditioner: 'ildl' }]) {
        const counts = [];
        for (const method of ['deflated-cg', 'minres-cg']) {
          const { x, iterations } = await solve(A, b, {
            ...factor,
            method,
            rtol: 1e-5,
            maxIterations: 40_000,
            backend: 'cpu',
          });
          expect(residualOf(A, x, b), `${name}, ${method}`).toBeLessThanOrEqual(1e-5);
          counts.push(iterations);
        }
        console.log(`${name}, ${factor.preconditioner}: ${counts.join(' against ')}`);
        ratios.push(counts[0] / counts[1]);
      }
    }
    expect(Math.max(...ratios)).toBeLessThanOrEqual(0.5);
    expect(ratios.reduce((product, ratio) => product * ratio) ** (1 / ratios.length)).toBeLessThanOrEqual(0.25);
  },
);

test.each([{ preconditioner: 'ildl' }, { preconditioner: 'ilu0', ordering: 'amd' }])(
  "MINRES-CG with $preconditioner converges on the gallery's brake at 6×6 shifts over the paper's rectangle",
  async (factor) => {
    const { KE, M } = brake().model;
    const b = randomVector(M.rows, 1);
    const steps = [0, 0.2, 0.4, 0.6, 0.8, 1];
    for (const [re, im] of steps.flatMap((s) => steps.map((t) => [-50 + 1050 * s, -1 + 20_001 * t]))) {
      const A = add(1, KE, -(re * re + im * im), M);
      const { x } = await solve(A, b, { ...factor, method: 'minres-cg', rtol: 1e-3, innerRtol: 1e-2 });
      expect(residualOf(A, x, b), `γ = ${re} + ${im}i`).toBeLessThanOrEqual(1e-3);
    }
  },
);
