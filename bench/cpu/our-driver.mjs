// Times the built package as a user calls it: our-driver.mjs FOLDER TASK OPTIONS, with the options in JSON.
import { readdirSync, readFileSync } from 'node:fs';
import { createSolver, negativeEigenpairs, solve } from 'minres-cg';
import { readProblem, serve } from '../problem-file.mjs';

const [folder, task, json] = process.argv.slice(2);
process.chdir(folder);
const { A, B } = readProblem();
const arrays = readdirSync('.').filter((name) => name.startsWith('coordinates.'));
const numbersIn = (name) => new Float64Array(new Uint8Array(readFileSync(name)).buffer);
const coordinates = Object.fromEntries(arrays.map((name) => [name.split('.')[1], numbersIn(name)]));
const given = JSON.parse(json);
const options = { backend: 'cpu', ...given, ...(given.coordinates && { coordinates }) };

function reportOf(results) {
  const { description, iterations, seconds } = results.at(-1);
  const note = `${description}: ${iterations}`;
  return { X: results.map(({ x }) => x), note, secondsPerIteration: seconds.solve / iterations };
}

const TASKS = {
  async solve() {
    if (B.length === 1) return reportOf([await solve(A, B[0], options)]);
    const solver = await createSolver(A, options);
    return reportOf(await solver.solveMany(B).finally(() => solver.dispose()));
  },
  eigs: async () => ({ X: [(await negativeEigenpairs(A, options)).values] }),
  async setUp() {
    (await createSolver(A, options)).dispose();
    return { X: [] };
  },
};

await serve(TASKS[task]);
