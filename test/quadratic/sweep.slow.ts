import { expect, test } from 'vitest';
import { sweepMatchesDense } from '../helpers/sweep-property.js';

test('no eigenvalue is missing or doubled in 36 more random models, and many change their number between speeds', async () => {
  let changing = 0;
  for (let seed = 4; seed < 40; seed++) {
    const spectra = await sweepMatchesDense(seed);
    if (new Set(spectra.map(({ eigenvalues }) => eigenvalues.length)).size > 1) changing++;
  }
  expect(changing).toBeGreaterThan(18);
});
