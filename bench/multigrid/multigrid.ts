// Multigrid with the negative subspace: its iterations, its work on WebGPU, and the paper's method at the paper's size.
import { openGpu } from '../../src/backend/webgpu/device.js';
import { helmholtz } from '../../src/gallery/helmholtz.js';
import { createSolver, type SolveResult, type SolverOptions, solve } from '../../src/node/index.js';
import type { CsrMatrix } from '../../src/sparse/csr.js';
import { randomVector } from '../../src/support/random.js';
import { ABSENT, loadModel } from '../models.js';
import { checked, runPeer, worstResidual } from '../peers/peers.js';
import { factorSettings, RTOL } from '../peers/settings.js';
import { figure, type Table } from '../table.js';

interface Problem {
  A: CsrMatrix;
  b: Float64Array;
  coordinates?: SolverOptions['coordinates'];
}

/** At this frequency the disc has about as many negative eigenvalues as the paper's large problem. */
const SIXTY_NEGATIVE = 'disc-9 at 15500 Hz';

/** `helmholtz:SIZE`, or a model with an optional `at N Hz`; nothing if the model is not there. */
async function load(title: string): Promise<Problem | undefined> {
  console.error(`  ${title}`);
  const [name, , hz] = title.split(' ');
  const [, size] = name.split(':');
  const model = size ? undefined : await loadModel(name);
  const A = size ? helmholtz(Number(size)) : model?.shifted(hz ? Number(hz) : undefined);
  return A && { A, b: randomVector(A.rows, 1), coordinates: model?.coordinates };
}

/** The rows of each problem, after its title. Each is also shown as it is done. */
async function rowsFor(titles: string[], cells: (problem: Problem) => Promise<string[][]>): Promise<string[][]> {
  const rows: string[][] = [];
  for (const title of titles) {
    const problem = await load(title);
    for (const row of problem ? await cells(problem) : [[ABSENT]]) {
      rows.push([title, ...row]);
      console.error(`    ${row.join(' | ')}`);
    }
  }
  return rows;
}

function verified({ A, b }: Problem, result: SolveResult): SolveResult {
  const residual = worstResidual(A, result.x, [b]);
  if (residual > RTOL) throw new Error(`Our residual is ${residual}. ${result.message}`);
  return result;
}

async function run(problem: Problem, method: SolverOptions['method']): Promise<SolveResult> {
  const { A, b, coordinates } = problem;
  return verified(problem, await solve(A, b, { method, preconditioner: 'amg', coordinates, backend: 'cpu' }));
}

const secondsOf = ({ seconds }: SolveResult) => [seconds.setup, seconds.subspace, seconds.solve].map(figure);
const SECONDS = ['Set-up, s', 'Search, s', 'Solve, s'];

export async function deflatedTable(titles: string[]): Promise<Table> {
  return {
    title: 'Deflated CG with multigrid',
    columns: ['Problem', 'n', 'k', 'Iterations', ...SECONDS],
    rows: await rowsFor(titles, async (problem) => {
      const result = await run(problem, 'deflated-cg');
      return [[`${problem.A.rows}`, `${result.negativeCount}`, `${result.iterations}`, ...secondsOf(result)]];
    }),
  };
}

/** A single solve may take the quicker factor in f32, which counts as complete only if it proves its inertia. */
async function negativePivots({ A, b }: Problem): Promise<string> {
  const { factor } = await solve(A, b, { preconditioner: 'ldl', backend: 'cpu', memoryBudget: 2 ** 34 });
  return `${factor?.negativePivots}${factor?.complete ? '' : ', not proved'}`;
}

async function paperTable(titles: string[], withPeers: boolean): Promise<Table> {
  return {
    title: 'MINRES-CG with multigrid',
    columns: ['Problem', 'n', 'k', 'k of a complete factor', 'Outer', 'Inner', ...SECONDS, 'MUMPS, s', 'Ours ÷ MUMPS'],
    rows: await rowsFor(titles, async (problem) => {
      const result = await run(problem, 'minres-cg');
      console.error(`    ours: k = ${result.negativeCount}, ${figure(result.seconds.total)} s`);
      const [mumps] = factorSettings('real').solid;
      const peer = withPeers
        ? checked(await runPeer(mumps, problem.A, [problem.b]), problem.A, [problem.b])
        : undefined;
      const race =
        peer?.status === 'done'
          ? [figure(peer.seconds), (result.seconds.total / peer.seconds).toFixed(2)]
          : [peer?.note ?? '-', '-'];
      const { negativeCount, outerIterations, iterations } = result;
      const counts = [problem.A.rows, negativeCount, await negativePivots(problem), outerIterations, iterations];
      return [[...counts.map(String), ...secondsOf(result), ...race]];
    }),
  };
}

/** The dispatches are those of a solve that follows the set-up and the search. */
export async function multigridGpuTable(title: string): Promise<Table> {
  const gpu = await openGpu();
  const rows = await rowsFor([title], async (problem) => {
    const { A, b, coordinates } = problem;
    const cells: string[][] = [];
    for (const method of ['deflated-cg', 'minres-cg'] as const) {
      const onCpu = await run(problem, method);
      const solver = await createSolver(A, { method, preconditioner: 'amg', coordinates, backend: 'webgpu' });
      const { result, dispatches } = await gpu.observe(() => solver.solve(b)).finally(() => solver.dispose());
      const { iterations, precision } = verified(problem, result);
      const ratios = [(iterations / onCpu.iterations).toFixed(2), figure(dispatches / iterations)];
      cells.push([method, precision, `${onCpu.iterations}`, `${iterations}`, ...ratios]);
    }
    return cells;
  });
  const columns = ['Problem', 'Method', 'Precision', 'CPU iterations', 'WebGPU', 'Ratio', 'Dispatches an iteration'];
  return { title: 'Multigrid on WebGPU', columns, rows };
}

export async function multigridTables(withPeers: boolean): Promise<Table[]> {
  return [
    await deflatedTable(['helmholtz:48', 'helmholtz:100', 'disc-9', 'block-14', 'disc-6']),
    await paperTable([SIXTY_NEGATIVE], withPeers),
  ];
}

export const largeMultigridTables = (withPeers: boolean) => paperTable(['disc-3.5'], withPeers);
