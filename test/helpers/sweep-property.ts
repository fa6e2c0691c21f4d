import { expect } from 'vitest';
import { sweep } from '../../src/quadratic/index.js';
import { fromTriplets } from '../../src/sparse/build.js';
import { add } from '../../src/sparse/csr.js';
import { randomSource } from '../../src/support/random.js';
import { chainModel, collect, denseEigenvalues, denseOf, mismatch, within } from './quadratic.js';

const PIECE = 10;

/** A small chain, with dampers and friction of the given sizes at a few places. Its stiffness rises with the speed. */
function randomPiece(next, stiffness, damping, friction) {
  const place = () => Math.floor(PIECE * next());
  const scattered = (size, diagonal) => {
    const [i, j] = [
      [place(), place()],
      [place(), place()],
    ];
    return fromTriplets({ rows: PIECE, cols: PIECE, i, j: diagonal ? i : j, values: i.map(() => size * next()) });
  };
  const chain = chainModel(PIECE, Math.floor(1e6 * next()));
  const KE = add(stiffness, chain.KE, 0, chain.KE);
  return {
    ...chain,
    KE,
    KR: add(1, chain.KR, 1, scattered(friction, false)),
    DM: add(1, add(1, chain.DM, 1e-3, KE), 1, scattered(damping, true)),
    DR: add(1, chain.DR, 1, scattered(damping, true)),
    Kg: add(1, chain.Kg, 0.1, KE),
  };
}

/** TᵀAT for the A with the pieces on its diagonal. T adds a share of a far unknown to each, and keeps the eigenvalues. */
function coupled(pieces, key) {
  const n = PIECE * pieces.length;
  const row = (k) => [
    [k, 1],
    [(k + PIECE + 3) % n, 0.3],
  ];
  const [i, j, values] = [[], [], []];
  for (const [p, piece] of pieces.entries()) {
    for (const [a, entries] of denseOf(piece[key]).entries()) {
      for (const [b, entry] of entries.entries()) {
        for (const [left, s] of entry ? row(PIECE * p + a) : []) {
          for (const [right, t] of row(PIECE * p + b)) {
            i.push(left);
            j.push(right);
            values.push(entry * s * t);
          }
        }
      }
    }
  }
  return fromTriplets({ rows: n, cols: n, i, j, values });
}

/**
 * The seed chooses light or strong damping and friction in the four softest pieces. The speeds move eigenvalues by more
 * than the size of the region. Returns the spectra.
 */
export async function sweepMatchesDense(seed) {
  const next = randomSource(seed);
  const [damping, friction] = [[0.1, 20, 300][seed % 3], [1, 1000][seed % 2]];
  const pieces = Array.from({ length: 30 }, (_, p) =>
    p < 4 ? randomPiece(next, 1 + 3 * p, damping, friction) : randomPiece(next, 20 * p ** 2, 0.1, 1),
  );
  const keys = ['M', 'KE', 'KR', 'Kg', 'DM', 'DR', 'DG'];
  const model = { ...Object.fromEntries(keys.map((key) => [key, coupled(pieces, key)])), omegaRef: 5 };
  const [imMin, reMin] = [next() < 0.3 ? -1.1 : 20 * next(), -1 - 4 * next()];
  const region = { reMin, reMax: 1 + 3 * next(), imMin, imMax: imMin + 3 + 4 * next() };
  const spectra = await collect(sweep(model, { omega: [5, 0.7, 16], region }));
  for (const { omega, eigenvalues, covered } of spectra) {
    const expected = within(
      region,
      pieces.flatMap((piece) => denseEigenvalues(piece, omega)),
    );
    expect(covered).toBe(true);
    expect(mismatch(eigenvalues, expected)).toBeLessThan(1e-7);
    expect(eigenvalues.filter(({ unstable }) => unstable)).toHaveLength(expected.filter(({ re }) => re > 0).length);
  }
  return spectra;
}
