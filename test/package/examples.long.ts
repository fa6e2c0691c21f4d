// Runs each example script as a user would, against the built package. The scripts check their own answers.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { beam } from '../helpers/solid.js';

const PRINTS = {
  'first-solve.mjs': /Float64Array\(3\).*Converged/s,
  'many-right-hand-sides.mjs': /source 8: \d+ iterations. Converged/,
  'shift-sweep.mjs': /shift 0.08: negative eigenvalues 8,/,
  'contour-integration.mjs': /5 eigenvalues from \d+ directions, within \S+ of sweep's/,
  'geodesics.mjs': /from vertex 2000 of 4098: within \d\.\d%/,
  'scattering.mjs': /The focus is at x = \d+, with .*Converged/,
  'matrix-free.mjs': /\d+ iterations. Converged/,
  // The far corner is still in free fall, which after 12 steps of h is (1 + 2 + … + 12)gh².
  'cloth.mjs': /step 12: 7500 unknowns, \d+ iterations, fallen 13\.28 mm/,
  'frame-loop.mjs': /frame 10: \d+ iterations, residual \S+e-[5-9]/,
  'own-device.mjs': /: Converged/,
  'gpu-against-cpu.mjs': /in double-single precision.*the CPU, in double precision.*The answers differ/s,
};

test.each(Object.entries(PRINTS))('%s passes its own checks and exits', (name, prints) => {
  const { status, stdout, stderr } = spawnSync(process.execPath, [`examples/${name}`], {
    encoding: 'utf8',
    timeout: 100_000,
  });
  expect(status, stderr).toBe(0);
  expect(stdout).toMatch(prints);
});

test('no example script is left out', () => {
  const imported = ['shared.mjs', 'cloth-model.mjs'];
  const scripts = readdirSync('examples').filter((name) => name.endsWith('.mjs') && !imported.includes(name));
  expect(scripts.sort()).toEqual([...Object.keys(PRINTS), 'calculix.mjs'].sort());
});

test("calculix.mjs solves a model from CalculiX's files", ({ onTestFinished }) => {
  const folder = mkdtempSync(join(tmpdir(), 'minres-cg-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const { A: K, coordinates } = beam([8, 2, 2], { fixed: () => false });
  const { x, y, z, direction } = coordinates;
  const node = (row) => 1 + Math.floor(row / 3);
  const rows = direction.map((_, row) => row);
  const entriesOf = (i) =>
    Array.from(K.colIdx.subarray(K.rowPtr[i], K.rowPtr[i + 1]), (j, k) => [j + 1, i + 1, K.values[K.rowPtr[i] + k]]);
  const files = {
    inp: ['*NODE, NSET=ALL', ...rows.filter((i) => i % 3 === 0).map((i) => [node(i), x[i], y[i], z[i]]), '*STEP'],
    dof: rows.map((i) => `${node(i)}.${direction[i]}`),
    sti: rows
      .flatMap(entriesOf)
      .filter(([i, j]) => i <= j)
      .map((entry) => entry.join(' ')),
    mas: rows.map((i) => `${i + 1} ${i + 1} 1.0`),
  };
  for (const [ending, lines] of Object.entries(files)) writeFileSync(join(folder, `job.${ending}`), lines.join('\n'));
  const words = ['examples/calculix.mjs', join(folder, 'job'), '0.001', '5.3'];
  const { stdout, stderr } = spawnSync(process.execPath, words, { encoding: 'utf8', timeout: 100_000 });
  // A free body has six rigid motions.
  expect(stdout, stderr).toMatch(/^6 natural frequencies lie below 0.001 Hz. Converged.*moves 5.3 by -/s);
});

describe('the figures', () => {
  const folder = mkdtempSync(join(tmpdir(), 'minres-cg-'));
  afterAll(() => rmSync(folder, { recursive: true }));
  const draw = (name, ...words) =>
    spawnSync(process.execPath, ['scripts/run.mjs', `examples/${name}`, ...words], { encoding: 'utf8' });

  test('the spectrum of M⁻¹A closes in on ±1 as the inner tolerance falls', () => {
    const { stdout, stderr } = draw('spectrum.ts', 'gallery:helmholtz:5', join(folder, 'spectrum.svg'));
    const radii = [...stdout.matchAll(/17 eigenvalues near −1 and 108 near \+1, all within (\S+)/g)].map((match) =>
      Number(match[1]),
    );
    expect(radii, stdout + stderr).toHaveLength(3);
    expect(radii[2]).toBeLessThan(radii[0] / 10);
  });

  test('the shift map is drawn for each method', () => {
    const { stdout, stderr } = draw('shift-map.ts', '--size', '2', '--points', '2', '--folder', folder);
    expect(stdout, stderr).toMatch(/MINRES-CG converges at 4 of 4.*\nBiCGStab .*\nGMRES\(20\) /);
    expect(readFileSync(join(folder, 'shift-map-gmres.svg'), 'utf8')).toContain('GMRES(20) on gallery:brake:2');
  });
});
