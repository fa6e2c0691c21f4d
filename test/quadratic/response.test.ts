import { describe, expect, test } from 'vitest';
import { createShiftedSolver, frequencyResponse } from '../../src/quadratic/index.js';
import { fromDense } from '../../src/sparse/build.js';
import { add, identity } from '../../src/sparse/csr.js';
import { randomVector } from '../../src/support/random.js';
import { distance, times } from '../helpers/check.js';
import { collect, denseOf, diagonalMatrix } from '../helpers/quadratic.js';

const N = 300;
const list = (n, entry) => Array.from({ length: n }, (_, i) => entry(i));
const springs = (n, end) =>
  fromDense(list(n, (i) => list(n, (j) => (i === j ? (i % (n - 1) ? 2 : end) : -Number(Math.abs(i - j) === 1)))));
const [K, M] = [springs(N, 2), identity(N)];
const hertz = (count, top) => list(count, (k) => (top * k) / (count - 1) / (2 * Math.PI));
const flat = ({ re, im }) => [...re, ...im];

/** The response of the held chain with C = αM + βK, as a sum over its modes, which are sines. */
function modalSum(f, hz, [alpha, beta] = [0, 0]) {
  const omega = 2 * Math.PI * hz;
  const x = { re: new Float64Array(N), im: new Float64Array(N) };
  for (const { shape, square } of MODES) {
    const share = shape.reduce((sum, entry, i) => sum + entry * f[i], 0);
    const [a, b] = [square - omega ** 2, omega * (alpha + beta * square)];
    for (let i = 0; i < N; i++) {
      x.re[i] += (shape[i] * share * a) / (a * a + b * b);
      x.im[i] -= (shape[i] * share * b) / (a * a + b * b);
    }
  }
  return x;
}
const MODES = list(N, (k) => ((k + 1) * Math.PI) / (N + 1)).map((angle) => ({
  shape: list(N, (i) => Math.sqrt(2 / (N + 1)) * Math.sin((i + 1) * angle)),
  square: 2 - 2 * Math.cos(angle),
}));

function residualOf(structure, f, { hz, x }) {
  const omega = 2 * Math.PI * hz;
  const dynamic = add(1, structure.K, -(omega ** 2), structure.M);
  const part = (own, other, sign) => {
    const damped = structure.C && times(structure.C, other);
    return times(dynamic, own).map((entry, i) => entry + sign * omega * (damped?.[i] ?? 0));
  };
  return distance([...part(x.re, x.im, -1), ...part(x.im, x.re, 1)], flat({ im: f.re.map(() => 0), ...f }));
}

const load = randomVector(N, 1, -1, 1);

test.each([
  ['undamped', undefined],
  ['damped', [1e-3, 0.05]],
])('the %s chain has the response of its modes, from one set-up and few solves', async (_, damping) => {
  const structure = { K, M, C: damping && add(damping[0], M, damping[1], K) };
  const hz = hertz(50, 0.1).reverse();
  // On so small a chain a complex factor for each frequency is cheaper, and a named method rules that out.
  const responses = await collect(frequencyResponse(structure, load, { hz, method: 'sqmr' }));
  expect(responses.map((response) => response.hz)).toEqual(hz);
  for (const response of responses) {
    expect(response.status).toBe('converged');
    expect(residualOf(structure, { re: load }, response)).toBeLessThan(1e-8);
    expect(response.residual).toBeCloseTo(residualOf(structure, { re: load }, response), 11);
    expect(distance(flat(response.x), flat(modalSum(load, response.hz, damping)))).toBeLessThan(1e-6);
  }
  expect(responses[49].counts).toMatchObject({ setups: 1, shiftedSolves: 0 });
  expect(responses[49].counts.symmetricSolves).toBeLessThan(50);
});

test.each([
  [
    'a complex load, one damper and masses that are partly zero',
    { K, M: diagonalMatrix(list(N, (i) => i % 2)), C: diagonalMatrix(list(N, (i) => (i === 40 ? 3 : 0))) },
    { method: 'sqmr' },
  ],
  ['a band too wide for one subspace', { K, M }, { memoryBudget: 8 * N * 24, preconditioner: 'ldl' }],
  ['no room for a subspace', { K, M }, { memoryBudget: 8 * N, preconditioner: 'ldl' }],
])('%s', async (_, structure, options) => {
  const f = { re: load, im: randomVector(N, 2) };
  const responses = await collect(frequencyResponse(structure, f, { hz: hertz(12, 0.1), ...options }));
  expect(responses.map(({ status }) => status)).toEqual(list(12, () => 'converged'));
  for (const response of responses) expect(residualOf(structure, f, response)).toBeLessThan(1e-8);
});

test.each(['auto', 'sqmr'])(
  'a resonance is reported as not solved, and its neighbours are solved: %s',
  async (method) => {
    const responses = await collect(
      frequencyResponse(
        { K: springs(40, 1), M: identity(40) },
        list(40, (i) => i),
        { hz: [0.003, 0, 0.02], method },
      ),
    );
    expect(responses.map(({ status }) => status)).toEqual(['converged', 'stagnated', 'converged']);
    expect(responses[1].roundingLevel).toBeUndefined();
    expect(flat(responses[1].x).every(Number.isFinite)).toBe(true);
  },
);

test('no load gives no motion', async () => {
  const [{ x, status }] = await collect(frequencyResponse({ K, M }, new Float64Array(N), { hz: 0.01 }));
  expect([status, flat(x).every((entry) => entry === 0)]).toEqual(['converged', true]);
});

describe.each([0, 0.5])('with a penalty of 1e30 that holds an end at %d', (held) => {
  // The other rows are those of the held chain, in which the end's motion is a load on its neighbour.
  const stiff = add(1, springs(N + 1, 2), 1e30, diagonalMatrix(list(N + 1, (i) => Number(i === 0))));
  const f = [1e30 * held, ...load];
  const expected = (hz) => {
    const { re, im } = modalSum(
      load.map((entry, i) => entry + (i === 0 ? held : 0)),
      hz,
    );
    return [held, ...re, 0, ...im];
  };

  test.each(['auto', 'sqmr'])('a response is right, with the method %s', async (method) => {
    for await (const { hz, x, status } of frequencyResponse({ K: stiff, M: identity(N + 1) }, f, {
      hz: hertz(4, 0.1),
      method,
    })) {
      expect(status).toBe('converged');
      expect(distance(flat(x), expected(hz))).toBeLessThan(1e-6);
    }
  });

  test.each(['reduced', 'paper'])(
    'a shifted solve by the route %s is right, though its set-up is far off',
    async (route) => {
      const model = {
        M: identity(N + 1),
        KE: add(1, stiff, 0.002, identity(N + 1)),
        KR: diagonalMatrix(list(N + 1, () => -0.002)),
      };
      const solver = await createShiftedSolver(model, { route });
      const { z, status } = await solver.solve(1, { re: 0, im: 0.1 }, { re: f });
      solver.dispose();
      expect(status).toBe('converged');
      expect(distance(flat(z), expected(0.1 / (2 * Math.PI)))).toBeLessThan(1e-6);
    },
  );
});

const upper = fromDense(denseOf(K).map((row, i) => row.fill(0, 0, i)));

test.each([
  [{ K: upper }, {}, /K must be symmetric.*triangle/],
  [{ M: upper }, {}, /M must be symmetric.*triangle/],
  [{ C: upper }, {}, /C has entries only in its upper triangle/],
  [{ C: identity(2) }, {}, /C is 2×2, but M is 300×300/],
  [{ D: M }, {}, /unknown key "D"/],
  [{ K: undefined }, {}, /has no K/],
  [{ K: identity(2), M: identity(2) }, {}, /f has length 300, but the matrix has 2 rows/],
  [{}, { hz: [] }, /at least one frequency/],
  [{}, { hz: [1, -2] }, /from 0.*-2/],
  [{}, { hz: undefined }, /hz must be a number/],
])('a bad structure or option is named: %#', async (change, options, message) => {
  await expect(collect(frequencyResponse({ K, M, ...change }, load, { hz: 1, ...options }))).rejects.toThrow(message);
});
