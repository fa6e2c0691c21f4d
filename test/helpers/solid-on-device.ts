// A solid's system and its lowest modes, by the device's factor. It runs in Node, Deno and a page alike.
import { modes, solve } from '../../src/index.js';
import { randomVector } from '../../src/support/random.js';
import { distance, residualOf, times } from './check.js';

/** What went wrong with the solve of A, in words. */
export async function faultsOfSolve(A, options, b = randomVector(A.rows, 1)) {
  const { x, factor, iterations } = await solve(A, b, { backend: 'webgpu', preconditioner: 'ldl', ...options });
  const residual = residualOf(A, x, b);
  return [
    factor.backend !== 'webgpu' && "the factor is the host's",
    !factor.complete && 'the factor failed its test',
    !(residual <= 1e-8) && `the residual is ${residual}`,
    iterations > 12 && `it took ${iterations} iterations`,
  ].filter(Boolean);
}

/** The same for a held body's lowest modes, which must satisfy the equation and be those that the host's factor counts. */
export async function faultsOfModes(K, M, count, options) {
  const { values, vectors, certain, factor, message } = await modes(K, M, { backend: 'webgpu', count, ...options });
  const onHost = await modes(K, M, { backend: 'cpu', count });
  const inertial = vectors.map((x, k) => times(M, x).map((entry) => values[k] * entry));
  const residual = Math.max(...vectors.map((x, k) => distance(times(K, x), inertial[k])));
  return [
    (!certain || factor.backend !== 'webgpu' || /host/.test(message)) && message,
    !(residual <= 1e-7) && `a residual is ${residual}`,
    !(distance(values, onHost.values) <= 1e-10) && `the values are ${values}`,
  ].filter(Boolean);
}
