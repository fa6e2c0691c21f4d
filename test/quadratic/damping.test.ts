// Responses under each kind of damping and load, against sums over a chain's modes, which are sines.
import { describe, expect, test } from 'vitest';
import { frequencyResponse } from '../../src/quadratic/index.js';
import { add, identity } from '../../src/sparse/csr.js';
import { randomVector } from '../../src/support/random.js';
import { distance, times } from '../helpers/check.js';
import { assemble, freeGrid, scaled } from '../helpers/problems.js';
import { collect } from '../helpers/quadratic.js';

const list = (n, entry) => Array.from({ length: n }, (_, i) => entry(i));
const flat = ({ re, im }) => [...re, ...im];
const diagonalOf = (n, entry) => assemble(n, (put) => list(n, (i) => put(i, i, entry(i))));

/** A chain of n masses of 2 on springs of k, held at both ends or free, with its modes. */
function chain(n, k, free = false) {
  const K = scaled(freeGrid([n], { onBoundary: Number(!free) }).A, k);
  const modes = list(n, (j) => {
    const angle = free ? (j * Math.PI) / n : ((j + 1) * Math.PI) / (n + 1);
    const shape = list(n, (i) => (free ? Math.cos((i + 0.5) * angle) : Math.sin((i + 1) * angle)));
    const mass = 2 * shape.reduce((sum, entry) => sum + entry * entry, 0);
    return { shape: shape.map((entry) => entry / Math.sqrt(mass)), square: 2 * k * Math.sin(angle / 2) ** 2 };
  });
  return { structure: { K, M: scaled(identity(n), 2) }, modes };
}

/** `loss(square, omega)` is the imaginary part of a mode's dynamic stiffness. */
function modalSum(modes, f, hz, loss) {
  const omega = 2 * Math.PI * hz;
  const x = { re: new Float64Array(modes.length), im: new Float64Array(modes.length) };
  for (const { shape, square } of modes) {
    const [p, q] = [f.re, f.im ?? []].map((part) => shape.reduce((sum, entry, i) => sum + entry * (part[i] ?? 0), 0));
    const [a, b] = [square - omega ** 2, loss(square, omega)];
    for (const [i, entry] of shape.entries()) {
      x.re[i] += (entry * (p * a + q * b)) / (a * a + b * b);
      x.im[i] += (entry * (q * a - p * b)) / (a * a + b * b);
    }
  }
  return flat(x);
}

const N = 150;
const held = chain(N, 1e4);
const f = { re: randomVector(N, 1, -1, 1), im: randomVector(N, 2, -1, 1) };
const hz = [0, 0.234, 0.5, 0.7, 2];
const modal = (zeta) => (square, omega) => 2 * zeta * omega * Math.sqrt(square);

// A named method keeps to the real solves.
describe.each([
  ['the cheaper way', {}],
  ['real solves', { method: 'sqmr' }],
])('by %s', (_, way) => {
  test.each([
    ['a loss factor', {}, { lossFactor: 0.04 }, (square) => 0.04 * square],
    ['a loss factor and C', { C: held.structure.M }, { lossFactor: 0.5 }, (square, omega) => 0.5 * square + omega],
    ['modal damping', {}, { modalDamping: 0.02 }, modal(0.02)],
    ['heavy modal damping', {}, { modalDamping: 0.8, rtol: 1e-7 }, modal(0.8)],
  ])('%s', async (_, more, options, loss) => {
    const responses = await collect(frequencyResponse({ ...held.structure, ...more }, f, { hz, ...way, ...options }));
    expect(responses.map((response) => [response.hz, response.status])).toEqual(hz.map((each) => [each, 'converged']));
    for (const { hz, x } of responses) expect(distance(flat(x), modalSum(held.modes, f, hz, loss))).toBeLessThan(1e-7);
  });

  test('load cases of any size, none too, are solved each to its own tolerance', async () => {
    const point = list(N, (i) => 1e-9 * Number(i === 7));
    const structure = { ...held.structure, C: scaled(held.structure.K, 1e-3) };
    const cases = [f, { re: point }, { re: list(N, () => 0) }];
    const responses = await collect(frequencyResponse(structure, [f, point, new Float64Array(N)], { hz, ...way }));
    expect(responses.map((one) => [one.hz, one.case])).toEqual(hz.flatMap((each) => [1, 2, 3].map((k) => [each, k])));
    for (const { hz, x, case: k } of responses) {
      const expected = modalSum(held.modes, cases[k - 1], hz, (square, omega) => 1e-3 * square * omega);
      expect(distance(flat(x), expected)).toBeLessThan(1e-6);
    }
  });
});

test("with modal damping the residual bounds the true one, and a free body's rigid motion is not damped", async () => {
  const { structure, modes } = chain(40, 1e4, true);
  const load = { re: randomVector(40, 1) };
  for await (const { hz, x, residual, status } of frequencyResponse(structure, load, {
    hz: [1, 5],
    modalDamping: 0.05,
    rtol: 1e-5,
  })) {
    const omega = 2 * Math.PI * hz;
    const image = { re: new Float64Array(40), im: new Float64Array(40) };
    for (const { shape, square } of modes) {
      const [p, q] = [x.re, x.im].map((part) => 4 * shape.reduce((sum, entry, i) => sum + entry * part[i], 0));
      const [a, b] = [square - omega ** 2, modal(0.05)(square, omega)];
      for (const [i, entry] of shape.entries()) {
        image.re[i] += entry * (a * p - b * q);
        image.im[i] += entry * (a * q + b * p);
      }
    }
    expect(status).toBe('converged');
    expect(distance(flat(image), [...load.re, ...list(40, () => 0)])).toBeLessThanOrEqual(residual);
    expect(residual).toBeLessThanOrEqual(1e-5);
  }
});

test('velocity and acceleration are iω and −ω² times the displacement, at listed frequencies', async () => {
  const run = async (quantity) =>
    (await collect(frequencyResponse(held.structure, f, { frequencies: [0.3], quantity })))[0].x;
  const [{ re, im }, omega] = [await run('displacement'), 0.6 * Math.PI];
  expect(
    distance(flat(await run('velocity')), [...im.map((v) => -omega * v), ...re.map((v) => omega * v)]),
  ).toBeLessThan(1e-14);
  expect(
    distance(
      flat(await run('acceleration')),
      flat({ re, im }).map((v) => -(omega ** 2) * v),
    ),
  ).toBeLessThan(1e-14);
});

test('a shaken base moves an oscillator by −1/(ω₀² − ω² + 2iζωω₀), along its axis alone', async () => {
  const coordinates = { x: [0, 0, 0], y: [0, 0, 0], z: [0, 0, 0], direction: [1, 3, 3], internal: [0, 0, 1] };
  const structure = { K: diagonalOf(3, () => 300), M: diagonalOf(3, () => 3), coordinates };
  const options = { hz: 4 / Math.PI, base: 'z', modalDamping: 0.1 };
  const [{ x }] = await collect(frequencyResponse(structure, undefined, options));
  expect(
    distance(
      flat(x),
      [0, -36, 0, 0, 16, 0].map((part) => part / (36 ** 2 + 16 ** 2)),
    ),
  ).toBeLessThan(1e-7);
  await expect(collect(frequencyResponse(structure, undefined, { ...options, base: 'y' }))).rejects.toThrow(
    /no row.*along y/,
  );
});

describe('where a subspace would be slow, complex factors take over', () => {
  function worstResidual({ K, M, C }, load, responses) {
    const residuals = responses.map(({ hz, x }) => {
      const omega = 2 * Math.PI * hz;
      const dynamic = add(1, K, -(omega ** 2), M);
      const part = (own, damped, sign) => times(dynamic, own).map((entry, i) => entry + sign * omega * damped[i]);
      const image = [...part(x.re, times(C, x.im), -1), ...part(x.im, times(C, x.re), 1)];
      return distance(image, [...load, ...load.map(() => 0)]);
    });
    return Math.max(...residuals);
  }
  const springs = scaled(freeGrid([2000], { onBoundary: 1 }).A, 1e6);
  const membrane = freeGrid([20, 20]);
  const edge = list(400, (i) => i).filter((i) => membrane.boundary[i]);
  const tied = assemble(400 + edge.length, (put) => {
    const { rowPtr, colIdx, values } = membrane.A;
    for (let i = 0; i < 400; i++)
      for (let p = rowPtr[i]; colIdx[p] <= i && p < rowPtr[i + 1]; p++) put(i, colIdx[p], 1e4 * values[p]);
    for (const [k, i] of edge.entries()) put(400 + k, i, 1);
  });
  const skew = assemble(2000, (put) => list(1999, (i) => [put(i, i + 1, 50), put(i + 1, i, -50)]), false);

  test.each([
    ['a heavily damped chain', { K: springs, M: identity(2000), C: scaled(springs, 1e-3) }, [316]],
    ['the same over a band', { K: springs, M: identity(2000), C: scaled(springs, 1e-3) }, list(60, (k) => 250 + k)],
    ['with a gyroscopic C, from rest', { K: springs, M: identity(2000), C: add(1e-3, springs, 1, skew) }, [0, 316]],
    [
      'a membrane on multipliers',
      { K: tied, M: diagonalOf(tied.rows, (i) => Number(i < 400)), C: scaled(tied, 1e-5) },
      [5, 10, 20],
    ],
  ])('%s', async (_, structure, hz) => {
    const load = randomVector(structure.K.rows, 1, -1, 1);
    const responses = await collect(frequencyResponse(structure, load, { hz }));
    expect(responses.every(({ status }) => status === 'converged')).toBe(true);
    expect(worstResidual(structure, load, responses)).toBeLessThanOrEqual(1e-8);
    expect(responses.at(-1).counts.shiftedSolves).toBeGreaterThan(0);
    expect(responses.at(-1).counts.symmetricSolves).toBeLessThan(2 * hz.length);
  });

  test('but not where it holds many frequencies at once', async () => {
    const structure = { K: springs, M: identity(2000), C: scaled(springs, 1e-6) };
    const responses = await collect(
      frequencyResponse(structure, randomVector(2000, 1, -1, 1), { hz: list(100, (k) => k / 50) }),
    );
    expect(responses.at(-1).counts).toMatchObject({ setups: 1, shiftedSolves: 0 });
  });
});

test.each([
  [{}, { lossFactor: -1 }, /lossFactor must be/],
  [{}, { modalDamping: 2 }, /0.02 for 2%/],
  [{}, { modalDamping: 0.1, lossFactor: 0.1 }, /not both/],
  [{ C: identity(N) }, { modalDamping: 0.1 }, /all of the damping/],
  [{}, { frequencies: [1] }, /hz or frequencies, not both/],
  [{}, { quantity: 'jerk' }, /quantity must be/],
  [{}, { base: 'x' }, /coordinates/],
])('a bad option is named: %#', async (more, options, message) => {
  await expect(collect(frequencyResponse({ ...held.structure, ...more }, f, { hz: 1, ...options }))).rejects.toThrow(
    message,
  );
});

test('a bad load case is named', async () => {
  await expect(collect(frequencyResponse(held.structure, [f, [1, 2]], { hz: 1 }))).rejects.toThrow(
    /f\[1\] has length 2/,
  );
});
