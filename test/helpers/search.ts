import { expect } from 'vitest';
import { createCpuBackend } from '../../src/backend/cpu/cpu-backend.js';
import { Pencil } from '../../src/eigen/pencil.js';
import { findNegativeSubspace } from '../../src/eigen/search.js';
import { cheapestAnalysis } from '../../src/solver/auto/ordering.js';
import { Pacer } from '../../src/support/pacer.js';
import { expectOrthonormal, residualsOf } from './spectrum.js';

/** Runs the search on A and checks that it leaves no vector behind. `wrap` may replace the operator. */
export async function search(
  A,
  { backend = createCpuBackend(A.rows), wrap = (op) => op, factorisation, ...options } = {},
) {
  const { matrix } = { matrix: A, ...options };
  const result = await findNegativeSubspace({
    backend,
    operator: wrap(await backend.matrix(A, { symmetric: true }, new Pacer())),
    pencil:
      matrix && new Pencil(matrix, undefined, { analyse: cheapestAnalysis, factorisation, maxBytes: options.maxBytes }),
    maxCount: 200,
    maxBytes: 2 ** 31,
    pacer: new Pacer(),
    ...options,
  });
  expect(backend.vectorsHeld).toBe(0);
  return result;
}

/** Checks a result against the known spectrum of a matrix whose norm is of order 1. */
export function expectNegativeSubspace(A, result, spectrum, tolerance = 0.05) {
  const negative = spectrum.filter((value) => value < 0).sort((a, b) => a - b);
  expect(result).toMatchObject({ negativeCount: negative.length, converged: true, tooMany: false });
  expect(result.vectors).toHaveLength(result.values.length);
  expectOrthonormal(result.vectors);
  residualsOf(A, result).forEach((residual, i) => {
    const value = result.values[i];
    const allowed = 1.01 * (i < negative.length ? -tolerance : 0.3) * value + 2e-12;
    expect(residual).toBeLessThanOrEqual(allowed);
    if (i < negative.length) expect(Math.abs(value - negative[i])).toBeLessThanOrEqual(2 * allowed);
  });
}
