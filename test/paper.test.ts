// Our counts against the paper's, and our eigenvalues against dense ones.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { settingsFor } from '../bench/paper/experiment.js';
import { CASES } from '../bench/paper/published.js';
import { negativeEigenpairs, solve } from '../src/index.js';
import { randomVector } from '../src/support/random.js';
import { length, residualOf, times } from './helpers/check.js';
import { dataMatrix, dataPath, hasData } from './helpers/data.js';

/** The entries in the L of sym-ildl, the paper's ILDLᵀ code, at fill 3 and drop tolerance 1e-3. */
const ENTRIES = { bcsstm10: 16_761, bcsstm27: 67_966, meg4: 3174, benzene: 289_757, Si10H16: 797_145 };
const NAMES = Object.keys(ENTRIES);

describe.skipIf(!hasData).each(NAMES)('%s', (name) => {
  const paper = CASES.find((other) => other.name === name);

  async function solved(family, choice) {
    const A = await dataMatrix(name);
    const b = randomVector(A.rows, 1);
    const result = await solve(A, b, { ...settingsFor(paper, family), backend: 'cpu', ...choice });
    expect(residualOf(A, result.x, b), result.message).toBeLessThanOrEqual(1e-5);
    return result;
  }

  test.each(['ilu', 'ildl'])("MINRES-CG with %s takes about the paper's iterations", async (family) => {
    const { outerIterations, iterations, innerSolves, factor, negativeCount } = await solved(family, {
      method: 'minres-cg',
    });
    const [outer, meanInner] = paper[family].nested['minres-cg'];
    expect(negativeCount).toBe(paper.negative);
    if (family === 'ilu' && paper.lu === 'milu') return;
    expect(outerIterations).toBeLessThanOrEqual(outer + 2);
    expect(iterations / innerSolves).toBeLessThanOrEqual(Math.max(1.3 * meanInner, meanInner + 2));
    if (family === 'ildl') expect(factor.entries).toBeLessThanOrEqual(1.25 * ENTRIES[name]);
  });

  const converging = [
    ['gmres(120)', { method: 'gmres', restart: 120 }],
    ['bicgstab', { method: 'bicgstab' }],
  ].filter(([label]) => typeof paper.ildl.totals[label] === 'number');
  test.each(converging)("%s with ildl takes about the paper's iterations", async (label, choice) => {
    const published = paper.ildl.totals[label];
    expect((await solved('ildl', choice)).iterations).toBeLessThanOrEqual(Math.max(1.5 * published, published + 5));
  });
});

describe.skipIf(!hasData)('the negative eigenvalues', () => {
  const known = hasData ? JSON.parse(readFileSync(dataPath('matrices', 'negative-eigenvalues.json'), 'utf8')) : {};

  test.each([...NAMES, 'Si2', 'SiH4'])('of %s', async (name) => {
    const A = await dataMatrix(name);
    const { values, vectors, converged } = await negativeEigenpairs(A, { backend: 'cpu' });
    const size = A.values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
    expect([converged, values.length]).toEqual([true, known[name].length]);
    for (const [k, expected] of known[name].entries()) {
      const tolerance = Math.max(1e-6 * Math.abs(expected), 1e-12 * size);
      expect(Math.abs(values[k] - expected)).toBeLessThanOrEqual(tolerance);
      expect(length(times(A, vectors[k]).map((entry, i) => entry - values[k] * vectors[k][i]))).toBeLessThanOrEqual(
        10 * tolerance,
      );
    }
  });
});

describe('npm run paper', () => {
  const run = (...words) =>
    spawnSync(process.execPath, ['scripts/run.mjs', 'bench/paper/main.ts', ...words], { encoding: 'utf8' });

  test.skipIf(!hasData)('prints our counts beside the published ones, and names what is missing', () => {
    const { status, stdout } = run(dataPath(), '--cases', 'meg4,SiO-0.5');
    expect(status).toBe(0);
    expect(stdout).toMatch(/meg4.*16 × 18\.6/);
    expect(stdout).toContain('Not in the folder: SiO.');
  });

  test('refuses a folder with none of the matrices', () => {
    const { status, stderr } = run('shaders');
    expect([status, /shaders holds none of bcsstm10/.test(stderr)]).toEqual([2, true]);
  });
});
