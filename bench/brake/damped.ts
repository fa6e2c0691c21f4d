// Frequency responses under all kinds of damping, against one complex factor for each frequency.
import { complex } from '../../src/dense/complex.js';
import { type CsrMatrix, factor, fromTriplets } from '../../src/node/index.js';
import { brake, frequencyResponse } from '../../src/node/quadratic.js';
import { evaluatorOf } from '../../src/quadratic/polynomial.js';
import { add, identity } from '../../src/sparse/csr.js';
import { Pacer } from '../../src/support/pacer.js';
import { randomVector } from '../../src/support/random.js';
import { laplacian } from '../problems.js';
import { figure, type Table } from '../table.js';
import { timed } from '../timed.js';

interface Damped {
  K: CsrMatrix;
  M: CsrMatrix;
  C: CsrMatrix;
}

const ROUNDS = 3;

const range = (low: number, high: number, count: number) =>
  Array.from({ length: count }, (_, k) => low + ((high - low) * k) / Math.max(1, count - 1));
const times = (multiple: number, A: CsrMatrix) => ({ ...A, values: A.values.map((value) => multiple * value) });
const diagonalOf = (n: number, entry: (i: number) => number) => ({
  ...identity(n),
  values: Float64Array.from({ length: n }, (_, i) => entry(i)),
});

/** A membrane of m×m masses, whose edge is held by multipliers. */
function heldMembrane(m: number): Damped {
  const springs = times(1e4, laplacian([m, m], 'free'));
  const edge = range(0, m * m - 1, m * m).filter((i) => [i % m, Math.floor(i / m)].some((at) => at % (m - 1) === 0));
  const n = m * m + edge.length;
  const rowPtr = Int32Array.from({ length: n + 1 }, (_, i) => springs.rowPtr[Math.min(i, m * m)]);
  const [i, values] = [edge.map((_, k) => m * m + k), edge.map(() => 1)];
  const ties = fromTriplets({ rows: n, cols: n, i, j: edge, values, symmetric: true });
  const K = add(1, { ...springs, rows: n, cols: n, rowPtr }, 1, ties);
  return { K, M: diagonalOf(n, (row) => Number(row < m * m)), C: times(1e-5, K) };
}

function chain(n: number, beta: number): Damped {
  const K = times(1e6, laplacian([n]));
  return { K, M: identity(n), C: times(beta, K) };
}

/** The air in a room, at a spacing of 0.15 m, with one wall that absorbs. */
function room(sides: number[]): Damped {
  const [K, rate] = [laplacian(sides, 'free'), 343 / 0.15];
  return { K: times(rate ** 2, K), M: identity(K.rows), C: diagonalOf(K.rows, (i) => (i % sides[0] ? 0 : rate / 2)) };
}

function disc(damping: (K: CsrMatrix, M: CsrMatrix) => CsrMatrix): Damped {
  const { KE: K, M } = brake(6).model;
  return { K, M, C: damping(K, M) };
}

const CASES: [name: string, make: () => Damped, hz: number[]][] = [
  ['Membrane on multipliers, C = 1e-5·K', () => heldMembrane(20), [5, 10, 20]],
  ['Chain, C = 1e-3·K', () => chain(2000, 1e-3), [316]],
  ['Chain, C = 1e-3·K', () => chain(2000, 1e-3), range(250, 320, 60)],
  ['Chain, C = 1e-6·K', () => chain(2000, 1e-6), range(0, 3, 200)],
  ['Disc on dashpots', () => disc((K) => diagonalOf(K.rows, (i) => (i % 7 ? 0 : 3e3))), range(500, 5000, 4)],
  ['Disc on dashpots', () => disc((K) => diagonalOf(K.rows, (i) => (i % 7 ? 0 : 3e3))), range(500, 5000, 30)],
  ['Disc, C = 4M + 1e-7·K', () => disc((K, M) => add(4, M, 1e-7, K)), range(500, 5000, 30)],
  ['Room', () => room([24, 25, 14]), range(300, 400, 6)],
];

async function byFactors({ K, M, C }: Damped, re: Float64Array, hz: number[]): Promise<void> {
  const at = await evaluatorOf({ K, M, D: C, KE: K }, new Pacer());
  const matrixAt = (frequency: number) => at(complex(0, 2 * Math.PI * frequency));
  const F = await factor(matrixAt(hz[0]));
  for (const [k, frequency] of hz.entries()) {
    if (k > 0) {
      const { values, imag } = matrixAt(frequency);
      F.refactor({ re: values, im: imag as Float64Array });
    }
    F.solve({ re, im: new Float64Array(re.length) });
  }
  F.dispose();
}

async function rowFor([name, make, hz]: (typeof CASES)[number]): Promise<string[]> {
  const structure = make();
  const f = randomVector(structure.K.rows, 1, -1, 1);
  let [ours, theirs, counts] = [Infinity, Infinity, ['']];
  const respond = async () => {
    for await (const { status, message, counts: all } of frequencyResponse(structure, f, { hz })) {
      if (status !== 'converged') throw new Error(`${name}: ${message}`);
      counts = [`${all.symmetricSolves}`, `${all.shiftedSolves}`];
    }
  };
  for (let round = 0; round < ROUNDS; round++) {
    ours = Math.min(ours, (await timed(respond)).seconds);
    theirs = Math.min(theirs, (await timed(() => byFactors(structure, f, hz))).seconds);
  }
  return [name, `${f.length}`, `${hz.length}`, ...counts, ...[ours, theirs, ours / theirs].map(figure)];
}

export async function dampedTable(): Promise<Table> {
  const rows: string[][] = [];
  for (const each of CASES) rows.push(await rowFor(each));
  return {
    title: 'Frequency response, against one complex factor for each frequency',
    columns: ['Structure', 'n', 'Frequencies', 'Real solves', 'Complex factors', 'Seconds', 'Factors alone', 'Ratio'],
    rows,
    note: `The factors alone are \`factor\` once, and then \`refactor\` and \`solve\`. Each time is the best of ${ROUNDS}.`,
  };
}
