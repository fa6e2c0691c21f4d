// Sweeps of a chain with C = 5K. A mode with the eigenvalue s has the roots of λ² + 5sλ + s, which pile up at −1/5.
import { expect, test } from 'vitest';
import { sweep } from '../../src/quadratic/index.js';
import { identity } from '../../src/sparse/csr.js';
import { freeGrid, scaled } from '../helpers/problems.js';
import { collect, mismatch, within } from '../helpers/quadratic.js';

function rootsOf(n) {
  return Array.from({ length: n }, (_, j) => 4 * Math.sin(((j + 1) * Math.PI) / (2 * n + 2)) ** 2).flatMap((s) => {
    const square = 6.25 * s * s - s;
    const half = Math.sqrt(Math.abs(square));
    return [-half, half].map((root) => (square > 0 ? { re: root - 2.5 * s, im: 0 } : { re: -2.5 * s, im: root }));
  });
}

async function swept(n, region) {
  const { A: KE } = freeGrid([n], { onBoundary: 1 });
  return (await collect(sweep({ M: identity(n), KE, DM: scaled(KE, 5) }, { region })))[0];
}

const OVER_THE_PILE = { reMin: -0.5, reMax: 0.1, imMin: -0.3, imMax: 0.3 };

test('a small model has all of its pile found', async () => {
  const { covered, eigenvalues } = await swept(110, OVER_THE_PILE);
  const expected = within(OVER_THE_PILE, rootsOf(110));
  expect([covered, eigenvalues.length]).toEqual([true, expected.length]);
  expect(mismatch(eigenvalues, expected)).toBeLessThan(1e-9);
});

test('a large one names the pile before any solve', async () => {
  const { covered, uncovered, message, counts } = await swept(2000, OVER_THE_PILE);
  expect([covered, uncovered, counts.symmetricSolves + counts.shiftedSolves]).toEqual([false, [OVER_THE_PILE], 0]);
  expect(message).toMatch(/pile up at -0\.20.*away from that point/);
});

test('away from the pile, a complex factor takes over from a subspace that has cost too much', async () => {
  const region = { reMin: -12, reMax: -11.5, imMin: -0.1, imMax: 0.1 };
  const { covered, eigenvalues, counts } = await swept(600, region);
  const expected = within(region, rootsOf(600));
  expect([covered, eigenvalues.length]).toEqual([true, expected.length]);
  expect(mismatch(eigenvalues, expected)).toBeLessThan(1e-9);
  expect(counts.shiftedSolves).toBeGreaterThan(0);
  expect(counts.symmetricSolves).toBeLessThan(150);
});
