// The time steps of examples/cloth.mjs: what it costs to take new values, beside the solve.
import { Cloth } from '../examples/cloth-model.mjs';
import { assembler, createSolver, fromTriplets } from '../src/node/index.js';
import { figure, median, type Table } from './table.js';
import { timed } from './timed.js';

const [WARM_UP, STEPS] = [10, 21];

/** Adds the milliseconds of `work` to `times`. */
async function record<Result>(times: number[], work: () => Result): Promise<Awaited<Result>> {
  const { result, seconds } = await timed(work);
  times.push(1000 * seconds);
  return result;
}

const usual = (times: number[]) => median(times.slice(WARM_UP));

async function rowFor(m: number): Promise<string[]> {
  const cloth = new Cloth(m);
  const refill = assembler(cloth.pattern);
  const solver = await createSolver(refill(cloth.system().values));
  const times: number[][] = [[], [], [], []];
  const [sorting, refilling, updating, solving] = times;
  let plan = '';
  for (let step = 0; step < WARM_UP + STEPS; step++) {
    const { values, b } = cloth.system();
    await record(sorting, () => fromTriplets({ ...cloth.pattern, values }));
    const A = await record(refilling, () => refill(values));
    await record(updating, () => solver.update(A));
    const { x, status, message, method, preconditioner, iterations } = await record(solving, () => solver.solve(b));
    if (status !== 'converged') throw new Error(`Step ${step + 1} of the cloth failed. ${message}`);
    plan = `${method}, ${preconditioner}, ${iterations} iterations`;
    cloth.advance(x);
  }
  solver.dispose();
  const ratio = (usual(refilling) + usual(updating)) / usual(solving);
  return [String(cloth.position.length), plan, ...[...times.map(usual), ratio].map(figure)];
}

export async function refillTable(): Promise<Table> {
  return {
    title: 'New values on one pattern: a time step of a cloth',
    columns: ['Unknowns', 'Last solve', '`fromTriplets`', 'Refill', '`update`', 'Solve', '(Refill + `update`) / solve'],
    rows: [await rowFor(50), await rowFor(100)],
    note: `Milliseconds, the medians of ${STEPS} steps with default options. The refill replaces \`fromTriplets\`.`,
  };
}
