import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { brake } from '../../src/gallery/brake.js';
import { add, createSolver, fromTriplets, readMatrix, solve } from '../../src/node/index.js';
import { randomVector } from '../../src/support/random.js';
import { distance, residualOf, times } from '../helpers/check.js';
import { complexResidual, entriesOf, KINDS, randomOfKind } from '../helpers/complex.js';
import { dataPath, hasData } from '../helpers/data.js';
import { BACKENDS, grid, mapEntries, ones } from '../helpers/problems.js';

const complexB = (n, seed = 1) => ({ re: randomVector(n, seed, -1, 1), im: randomVector(n, seed + 1, -1, 1) });
const refusal = (code, message) => ({ code, message: expect.stringMatching(message) });
const damped = (A, loss) => ({ ...A, imag: A.values.map((value) => loss * value) });

async function expectSolved(A, b, pending) {
  const result = await pending;
  const residual = complexResidual(A, result.x, b);
  expect([result.status, residual <= 1e-8]).toEqual(['converged', true]);
  expect(result.residual).toBeCloseTo(residual, 11);
  return result;
}

/** A ring threaded by a flux, whose eigenvalues are 2 − shift − 2·cos(2πk/n + phase). */
function ring(n, shift, phase) {
  const rows = [...Array(n).keys()];
  const [i, j] = [
    [...rows, ...rows.slice(1), n - 1],
    [...rows, ...rows.slice(0, -1), 0],
  ];
  const values = i.map((_, p) => (p < n ? 2 - shift : -Math.cos(phase)));
  const imag = i.map((_, p) => (p < n ? 0 : p < 2 * n - 1 ? Math.sin(phase) : -Math.sin(phase)));
  return fromTriplets({ rows: n, cols: n, i, j, values, imag, hermitian: true });
}

describe.each(KINDS)('a %s matrix and a complex b', (kind) => {
  const [A, b] = [randomOfKind(kind, 30, 1, 0.3), complexB(30)];

  test.each(BACKENDS)('on %s', async (backend) => {
    expect((await expectSolved(A, b, solve(A, b, { backend }))).backend).toBe(backend);
  });

  test('with a guess, several at once, and new values', async () => {
    const solver = await createSolver(A);
    const { x } = await expectSolved(A, b, solver.solve(b));
    expect((await solver.solve(b, { x0: x })).iterations).toBe(0);
    const bs = [b, { re: b.im }, { re: new Float64Array(30), im: b.re }];
    for (const [k, result] of (await solver.solveMany(bs)).entries()) await expectSolved(A, bs[k], result);
    const B = mapEntries(A, (i, j, value) => value * Math.cos(i + j));
    await solver.update(B);
    await expectSolved(B, b, solver.solve(b));
    solver.dispose();
  });
});

test('a solver goes from real to complex values and back, and copies them at the call', async () => {
  const [A, b] = [grid(8, 1.1), complexB(64)];
  const solver = await createSolver(A);
  const [B, given] = [damped(A, 0.1), complexB(64)];
  const calls = [solver.solve(b), solver.update(B), solver.solve(given), solver.update(A), solver.solve(b.re)];
  for (const array of [B.imag, given.im]) array.fill(0);
  await Promise.all(calls);
  await expectSolved(damped(A, 0.1), b, calls[2]);
  await expectSolved(A, b.re, calls[4]);
  await solver.update(damped(A, 0.2));
  await expect(solver.update(damped(grid(3, 0), 1))).rejects.toThrow(/same size, 64, but this one has 9 rows/);
  await expect(solver.update(ring(64, 0, 1))).rejects.toThrow(/A\[0, 63\] is new/);
});

test('a Hermitian matrix has an inertia and a negative subspace', async () => {
  const [A, b] = [ring(50, 0.2, 0.03), complexB(50)];
  const negative = [...Array(50).keys()].filter((k) => 1.8 < 2 * Math.cos((2 * Math.PI * k) / 50 + 0.03)).length;
  const solver = await createSolver(A, { method: 'minres-cg' });
  expect((await expectSolved(A, b, solver.solve(b))).negativeCount).toBe(negative);
  expect(await solver.inertia()).toEqual({ negative, zero: 0, positive: 50 - negative, certain: true });
});

test.each(['sqmr', 'minres', 'gmres', 'bicgstab'])('%s serves a complex symmetric matrix', async (method) => {
  const A = damped(grid(10, 0.3), 0.2);
  await expectSolved(A, complexB(100), solve(A, complexB(100), { method }));
});

test.each(BACKENDS)('multigrid on the real part serves a damped solid on %s', async (backend) => {
  const { KE, M, coordinates } = brake(backend === 'cpu' ? 3 : 1).model;
  const [A, b] = [add(1, damped(KE, 0.03), -1e6, M), complexB(KE.rows)];
  const options = { preconditioner: 'amg', coordinates, backend };
  const { iterations } = await expectSolved(A, b, solve(A, b, options));
  const { imag: _, ...real } = A;
  expect(iterations).toBeLessThan(10 + 2 * (await solve(real, b.re, { ...options, backend: 'cpu' })).iterations);
});

test('auto turns to multigrid where a damped solid has no room for a factor', async () => {
  const { KE, M, coordinates } = brake(3).model;
  const [A, b] = [add(1, damped(KE, 0.03), -1e6, M), complexB(KE.rows)];
  const { entries } = (await solve(A, b)).factor;
  const { preconditioner } = await expectSolved(A, b, solve(A, b, { coordinates, memoryBudget: 4 * entries }));
  expect(preconditioner).toBe('amg');
});

test.each([
  [{ method: 'minres-cg' }, 'invalid-option', /half of its eigenvalues are negative/],
  [{ method: 'cg' }, 'invalid-option', /half of its eigenvalues are negative/],
  [{ preconditioner: (x, y) => y.set(x) }, 'invalid-option', /preconditioner of your own/],
  [{ x0: [1] }, 'invalid-vector', /x0.re has length 1, but the matrix has 9 rows/],
])('%j is refused with the reason', async (options, code, message) => {
  await expect(solve(damped(grid(3, 0), 1), complexB(9), options)).rejects.toMatchObject(refusal(code, message));
});

test('what a complex matrix lacks is said', async () => {
  const [A, general] = [damped(grid(3, 0), 1), randomOfKind('complex general', 9, 1)];
  await expect(solve(A, ones(9))).rejects.toMatchObject(refusal('unsupported-format', /Give b as \{ re, im \}/));
  await expect((await createSolver(A)).inertia()).rejects.toMatchObject(refusal('not-symmetric', /Hermitian/));
  await expect(solve(general, complexB(9), { method: 'sqmr' })).rejects.toThrow(/neither symmetric nor Hermitian/);
});

test('the part of b that cannot be solved for is named', async () => {
  const result = await solve(
    [
      [1, 0],
      [0, 0],
    ],
    { re: [3, 0], im: [0, 4] },
  );
  expect([result.status, result.residual, entriesOf(result.x).flat()]).toEqual(['stagnated', 0.8, [3, 0, 0, 0]]);
  expect(result.message).toMatch(/imaginary part of b/);
});

test('auto starts an unsymmetric matrix with a cheap complete factor, and otherwise iterates', async () => {
  const [small, dominant] = [grid(20, 0, 0.5), grid(150, -4, 0.5)];
  const tried = async (A) =>
    (await solve(A, randomVector(A.rows, 1))).attempts.map(({ description, outcome }) => `${description}: ${outcome}`);
  expect(await tried(small)).toEqual(['complete factor in f64: converged']);
  expect(await tried(dominant)).toEqual(['gmres, preconditioner ilu0: converged']);
});

test('rows and columns of an unsymmetric matrix may be scaled apart', async () => {
  for (let seed = 0; seed < 20; seed++) {
    const C = randomOfKind('real unsymmetric', 20, seed, 0.5);
    const [r, c] = [0, 1].map((k) => randomVector(20, 2 * seed + k, -12, 12).map((power) => 10 ** power));
    const { x } = await solve(
      mapEntries(C, (i, j, value) => r[i] * value * c[j]),
      times(C, ones(20)).map((value, i) => r[i] * value),
    );
    expect(
      distance(
        x.map((value, j) => value * c[j]),
        ones(20),
      ),
    ).toBeLessThan(1e-8);
  }
});

describe.skipIf(!hasData)('the public matrices', () => {
  const read = (name) => readMatrix(readFileSync(dataPath('other-matrices', `${name}.mtx.gz`)));

  test.each(['young1c', 'qc324', 'mhd1280b', 'concrete_K'])('%s', async (name) => {
    const A = await read(name);
    const b = { re: times(A, ones(A.rows)), im: times({ ...A, values: A.imag }, ones(A.rows)) };
    await expectSolved(A, b, solve(A, b));
  });

  test.each(['nnc1374', 'west0479'])('%s', async (name) => {
    const A = await read(name);
    const b = times(A, randomVector(A.rows, 1));
    const { x, status, attempts } = await solve(A, b);
    expect([status, attempts.length, residualOf(A, x, b) < 1e-8]).toEqual(['converged', 1, true]);
  });
});
