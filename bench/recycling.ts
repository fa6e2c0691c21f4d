// Sequences of shifted Laplacians, with and without recycling.
import { createSolver } from '../src/node/index.js';
import { add, type CsrMatrix, identity } from '../src/sparse/csr.js';
import { randomVector } from '../src/support/random.js';
import { laplacian } from './problems.js';
import { figure, type Table } from './table.js';
import { timed } from './timed.js';

const [SYSTEMS, DIRECTIONS, ROUNDS] = [10, 30, 5];
const SEQUENCES = [
  { sides: [24, 22, 20], shift: 0.25 },
  { sides: [100, 90], shift: 0.026 },
];

/** Each solve's iterations, and its seconds with those of its `update`. */
async function run(matrices: CsrMatrix[], recycle: number) {
  const solver = await createSolver(matrices[0], { method: 'minres', preconditioner: 'none', backend: 'cpu', recycle });
  const solves: { iterations: number; seconds: number }[] = [];
  for (const [k, A] of matrices.entries()) {
    const b = randomVector(A.rows, k + 1, -1, 1);
    const { result, seconds } = await timed(() => solver.update(A).then(() => solver.solve(b)));
    if (result.status !== 'converged') throw new Error(`Solve ${k + 1} failed. ${result.message}`);
    solves.push({ iterations: result.iterations, seconds });
  }
  solver.dispose();
  return solves;
}

const sum = (values: number[]) => values.reduce((a, b) => a + b, 0);

async function rowFor({ sides, shift }: (typeof SEQUENCES)[number]): Promise<string[]> {
  const L = laplacian(sides);
  const matrices = Array.from({ length: SYSTEMS }, (_, k) => add(1, L, -shift * (1 + k / 100), identity(L.rows)));
  const rounds: Awaited<ReturnType<typeof run>>[][] = [];
  for (let round = 0; round < ROUNDS; round++) rounds.push([await run(matrices, 0), await run(matrices, DIRECTIONS)]);
  const [plain, recycled] = [0, 1].map((side) => ({
    iterations: rounds[0][side].map(({ iterations }) => iterations),
    seconds: matrices.map((_, k) => Math.min(...rounds.map((round) => round[side][k].seconds))),
  }));
  const worst = Math.max(...recycled.iterations.map((count, k) => count / plain.iterations[k]).slice(2));
  const times = [0, 2, SYSTEMS - 3].map((from) => sum(recycled.seconds.slice(from)) / sum(plain.seconds.slice(from)));
  const mean = figure(sum(plain.iterations) / SYSTEMS);
  return [sides.join('×'), mean, recycled.iterations.join(', '), ...[worst, ...times].map(figure)];
}

export async function recyclingTable(): Promise<Table> {
  const rows: string[][] = [];
  for (const sequence of SEQUENCES) rows.push(await rowFor(sequence));
  return {
    title: `MINRES with \`recycle: ${DIRECTIONS}\`, over plain MINRES`,
    columns: [
      'Grid',
      'Plain iterations',
      'Recycled',
      'Worst ratio from the third',
      'Time: all',
      'From the third',
      'Last three',
    ],
    rows,
    note: `${SYSTEMS} systems L − σI, with σ rising by 1% and a new random b each time. A time includes \`update\`, and is the best of ${ROUNDS}.`,
  };
}
