// Fits the constants of `auto`'s cost model, on generated families: grids, solids and saddle points.
import { solve as leastSquares, Matrix } from 'ml-matrix';
import { factorise } from '../../src/direct/factorise.js';
import { galleryProblem } from '../../src/gallery/gallery.js';
import { fromTriplets, solve } from '../../src/node/index.js';
import { orderingsTried } from '../../src/precond/ldl.js';
import { cheapestAnalysis } from '../../src/solver/auto/ordering.js';
import type { CsrMatrix } from '../../src/sparse/csr.js';
import { equilibrate } from '../../src/sparse/equilibration.js';
import { sampleRows } from '../../src/sparse/sample.js';
import { Pacer } from '../../src/support/pacer.js';
import { randomVector } from '../../src/support/random.js';
import { figure, type Table } from '../table.js';
import { timed } from '../timed.js';

/** The five-point Laplacian on m×m points, with a constraint on each of the first `constraints` pairs of them. */
function plate(m: number, constraints = 0): CsrMatrix {
  const [i, j, values] = [[] as number[], [] as number[], [] as number[]];
  const put = (row: number, column: number, value: number) => [i.push(row), j.push(column), values.push(value)];
  for (let k = 0; k < m * m; k++) {
    put(k, k, 4);
    if (k % m > 0) put(k, k - 1, -1);
    if (k >= m) put(k, k - m, -1);
  }
  for (let c = 0; c < 2 * constraints; c++) put(m * m + (c >> 1), c, c % 2 ? 1 : -1);
  return fromTriplets({ rows: m * m + constraints, cols: m * m + constraints, i, j, values, symmetric: true });
}

const FAMILIES = [
  ...[100, 300].map((m) => () => plate(m)),
  ...[100, 250].map((m) => () => plate(m, (m * m) / 4)),
  ...[16, 26, 40].map((size) => () => galleryProblem('helmholtz', size).matrix),
  ...[8, 14, 22].map((size) => () => galleryProblem('brake', size).matrix),
];

/** The better of two runs, in nanoseconds. */
async function nanoseconds(work: () => Promise<unknown>): Promise<number> {
  const runs = [await timed(work), await timed(work)];
  return 1e9 * Math.min(...runs.map(({ seconds }) => seconds));
}

type Observation = { time: number; sizes: Record<string, number> };

async function observe(A: CsrMatrix, note: (step: string, observation: Observation) => void): Promise<void> {
  const [pacer, n, b, scale] = [new Pacer(), A.rows, randomVector(A.rows, 1), equilibrate(A)];
  const { rowsOfNode } = sampleRows(A);
  const graph = { arc: A.values.length / rowsOfNode ** 2 };
  const analysis = await cheapestAnalysis(A, pacer);
  const step = `analysis, ${orderingsTried(rowsOfNode, graph.arc, analysis.flops)} of the orderings`;
  note(step, { time: await nanoseconds(() => cheapestAnalysis(A, pacer)), sizes: graph });
  for (const precision of ['double', 'single'] as const) {
    const make = () => factorise(A, analysis, { scale, precision, certify: false, pacer });
    const time = await nanoseconds(async () => (await make()).dispose());
    note(`complete factor, ${precision}`, { time, sizes: { flop: analysis.flops, entry: analysis.stored, row: n } });
    const factor = await make();
    const applying = await nanoseconds(() => factor.solve([b.slice()], pacer));
    note(`its solve, ${precision}`, { time: applying, sizes: { entry: analysis.stored, row: n } });
    factor.dispose();
  }
  const { seconds, iterations } = await solve(A, b, { preconditioner: 'none', maxIterations: 200, backend: 'cpu' });
  note('MINRES iteration', { time: (1e9 * seconds.solve) / iterations, sizes: { entry: A.values.length, row: n } });
}

/** The constants that make the relative errors least, with the range of measured over predicted time. */
function fitted(observations: Observation[]): string[] {
  const shares = new Matrix(observations.map(({ time, sizes }) => Object.values(sizes).map((size) => size / time)));
  const constants = leastSquares(shares, Matrix.ones(shares.rows, 1));
  const ratios = shares
    .mmul(constants)
    .getColumn(0)
    .map((predicted) => 1 / predicted);
  return [
    Object.keys(observations[0].sizes)
      .map((name, k) => `${figure(constants.get(k, 0))} × ${name}`)
      .join(' + '),
    `${Math.min(...ratios).toFixed(2)} to ${Math.max(...ratios).toFixed(2)}`,
  ];
}

export async function costsTable(): Promise<Table> {
  const steps = new Map<string, Observation[]>();
  for (const make of FAMILIES)
    await observe(make(), (step, seen) => steps.set(step, [...(steps.get(step) ?? []), seen]));
  return {
    title: 'The costs that `auto` weighs',
    columns: ['Step', 'Nanoseconds', 'Measured ÷ predicted'],
    rows: [...steps].map(([step, observations]) => [step, ...fitted(observations)]),
  };
}
