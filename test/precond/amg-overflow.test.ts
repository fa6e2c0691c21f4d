import { expect, test } from 'vitest';
import { solve } from '../../src/index.js';
import { assemble, ones } from '../helpers/problems.js';

const SIDE = 12;

/** A grid's Laplacian, with `tiny` on the diagonal of two neighbours. */
const weakened = (tiny) =>
  assemble(SIDE ** 2, (put) => {
    for (let i = 0; i < SIDE ** 2; i++) {
      put(i, i, i === 3 || i === 4 ? tiny : 4);
      if (i % SIDE > 0) put(i, i - 1, -1);
      if (i >= SIDE) put(i, i - SIDE, -1);
    }
  });

test.each([1e-20, 1e-30, 1e-38])('multigrid that overflows on a diagonal of %d is refused as such', async (tiny) => {
  for (const method of ['sqmr', 'minres', 'deflated-cg']) {
    const options = { method, preconditioner: 'amg', signal: AbortSignal.timeout(5000) };
    await expect(solve(weakened(tiny), ones(SIDE ** 2), options)).rejects.toMatchObject({ code: 'zero-pivot' });
  }
});
