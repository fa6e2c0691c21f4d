import { setFlagsFromString } from 'node:v8';
import { expect, test } from 'vitest';
import code from '../../src/direct/numeric.wasm';
import { helmholtz } from '../../src/gallery/helmholtz.js';
import { solve } from '../../src/index.js';
import { fuse, fusing } from '../../src/support/fusion.js';
import { randomVector } from '../../src/support/random.js';
import { distance, times } from '../helpers/check.js';

// Later versions have relaxed SIMD anyway.
if (process.versions.node.startsWith('20.')) setFlagsFromString('--experimental-wasm-relaxed-simd');

test('only a product that is added to a variable of its own type is fused', () => {
  const [mul32, add32, mul64, add64, sub64] = [0xe6, 0xe4, 0xf2, 0xf0, 0xf1].map((op) => [0xfd, op, 1]);
  const fused = (...parts) => {
    const bytes = Uint8Array.from(parts.flat());
    fuse(bytes);
    return [...bytes];
  };
  expect(fused(mul32, [0x20, 7], add32)).toEqual([0x20, 7, 0xfd, 0x85, 2, 1, 1, 1]);
  expect(fused(mul64, [0x20, 0x81, 1], add64)).toEqual([0x20, 0x81, 1, 0xfd, 0x87, 2, 1, 1, 1]);
  for (const parts of [
    [mul64, add64],
    [mul64, [0x20, 7], sub64],
    [mul64, [0x20, 7], add32],
  ]) {
    expect(fused(...parts)).toEqual(parts.flat());
  }
});

test('with fused multiply-adds, a factor and an iteration still find x', async () => {
  const plain = Uint8Array.from(code, (character) => character.charCodeAt(0) ^ code.charCodeAt(0));
  expect(Buffer.compare(fusing(plain.slice()), plain)).not.toBe(0);
  const A = helmholtz(12);
  const known = randomVector(A.rows, 1);
  const direct = await solve(A, times(A, known), { preconditioner: 'ldl' });
  expect(direct.iterations).toBe(1);
  expect(distance(direct.x, known)).toBeLessThan(1e-11);
  const { x } = await solve(A, times(A, known), { method: 'sqmr', preconditioner: 'amg', rtol: 1e-12 });
  expect(distance(x, known)).toBeLessThan(1e-9);
});
