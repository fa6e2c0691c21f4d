// A file of its own, since the first solve of a process is the one to test.
import { expect, onTestFinished, test, vi } from 'vitest';
import { solve } from '../../src/index.js';
import { randomVector } from '../../src/support/random.js';
import { setThreadProvider } from '../../src/support/threads.js';
import { distance, times } from '../helpers/check.js';
import { grid } from '../helpers/problems.js';

test('a page without cross-origin isolation has no SharedArrayBuffer, and solves on one thread', async () => {
  setThreadProvider({ cores: 1, start: () => expect.unreachable() });
  vi.stubGlobal('SharedArrayBuffer', undefined);
  onTestFinished(() => vi.unstubAllGlobals());
  const A = grid(70, 0.01);
  const known = randomVector(A.rows, 1);
  for (const preconditioner of ['ldl', 'amg', 'none']) {
    const { x } = await solve(A, times(A, known), { preconditioner, backend: 'cpu', rtol: 1e-12 });
    expect(distance(x, known)).toBeLessThan(1e-8);
  }
});
