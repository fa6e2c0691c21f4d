// Maps the iterations that K_E − |γ|²M takes over the audible rectangle of shifts γ, as the paper does, on the
// gallery's brake. It writes one SVG for each method, with ILU(0) in AMD order for all.
//
//   node scripts/run.mjs examples/shift-map.ts [--size 8] [--points 6] [--folder .]
import { join } from 'node:path';
import { Command } from 'commander';
import { checkOutput, replaceFile } from '../src/node/files.js';
import { parseNumber } from '../src/node/flags.js';
import { createSolver, SolverError, type SolverOptions } from '../src/node/index.js';
import { brake } from '../src/quadratic/index.js';
import { add } from '../src/sparse/csr.js';
import { randomVector } from '../src/support/random.js';
import { heatMapSvg } from './heat-map.js';

const METHODS: Record<string, SolverOptions> = {
  'MINRES-CG': { method: 'minres-cg' },
  BiCGStab: { method: 'bicgstab' },
  'GMRES(20)': { method: 'gmres', restart: 20 },
};
const SETTINGS = {
  preconditioner: 'ilu0',
  ordering: 'amd',
  rtol: 1e-3,
  innerRtol: 1e-2,
  maxIterations: 15_000,
} as const;

type Shifts = Record<'re' | 'im', number[]>;

/** The iterations at each shift, or null where the method fails. `update` carries the subspace from one to the next. */
async function iterationMap(size: number, { re, im }: Shifts, options: SolverOptions): Promise<(number | null)[][]> {
  const { KE, M } = brake(size).model;
  const b = randomVector(M.rows, 1);
  const solver = await createSolver(add(1, KE, -1, M), { ...SETTINGS, ...options });
  const cells: (number | null)[][] = im.map(() => []);
  for (const [j, y] of im.entries()) {
    for (const x of re) {
      await solver.update(add(1, KE, -(x * x + y * y), M));
      const { status, iterations } = await solver.solve(b);
      cells[j].push(status === 'converged' ? iterations : null);
    }
  }
  solver.dispose();
  return cells;
}

async function drawMaps({ size, points, folder }: { size: number; points: number; folder: string }): Promise<void> {
  if (!Number.isInteger(points) || points < 2) throw new SolverError('invalid-option', '--points must be 2 or more.');
  const spread = (low: number, high: number) =>
    Array.from({ length: points }, (_, k) => low + ((high - low) * k) / (points - 1));
  const shifts = { re: spread(-50, 1000), im: spread(-1, 20_000) };
  const axes = { x: { label: 'Re γ', values: shifts.re }, y: { label: 'Im γ', values: shifts.im } };
  for (const [label, options] of Object.entries(METHODS)) {
    const path = join(folder, `shift-map-${options.method}.svg`);
    checkOutput(path, []);
    const cells = await iterationMap(size, shifts, options);
    const counts = cells.flat().filter((count) => count !== null);
    const range: [number, number] = [100, SETTINGS.maxIterations];
    const color = { label: 'Iterations', missing: 'not converged', log: true, range };
    await replaceFile(path, heatMapSvg({ title: `${label} on gallery:brake:${size}`, ...axes, cells, color }));
    const span = counts.length > 0 ? `, in ${Math.min(...counts)} to ${Math.max(...counts)} iterations` : '';
    console.log(`${label} converges at ${counts.length} of ${points ** 2} shifts${span}: ${path}`);
  }
}

const program = new Command()
  .option('--size <number>', "the brake's size", parseNumber, 8)
  .option('--points <number>', 'the shifts along each edge', parseNumber, 6)
  .option('--folder <path>', 'where the maps go', '.')
  .parse();
await drawMaps(program.opts()).catch((error) => {
  if (!(error instanceof SolverError)) throw error;
  console.error(`error: ${error.message}`);
  process.exitCode = 2;
});
