// Runs each example script as a user would, against the built package. The scripts check their own answers.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';

const PRINTS = {
  'first-solve.mjs': /Float64Array\(3\).*Converged/s,
  'many-right-hand-sides.mjs': /source 8: \d+ iterations. Converged/,
  'shift-sweep.mjs': /shift 0.08: negative eigenvalues 8,/,
  'matrix-free.mjs': /\d+ iterations. Converged/,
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
  const scripts = readdirSync('examples').filter((name) => name.endsWith('.mjs') && name !== 'shared.mjs');
  expect(scripts.sort()).toEqual(Object.keys(PRINTS).sort());
});
