// The messages come from the library itself, so that rewording one there cannot silently undo its translation.
import { Command } from 'commander';
import { strToU8, zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { fromDense, modes, negativeEigenpairs, readCoordinates, readMatrix, solve } from '../../src/index.js';
import { addConvert } from '../../src/node/commands/convert.js';
import { addEigs } from '../../src/node/commands/eigs.js';
import { addModes } from '../../src/node/commands/modes.js';
import { addSolve } from '../../src/node/commands/solve.js';
import { inFlags, useFlagsOf } from '../../src/node/flag-words.js';
import { outOfMemory } from '../../src/support/memory.js';
import { runCli } from '../helpers/cli.js';

const matrix = (a, b, c, d) =>
  fromDense([
    [a, b],
    [c, d],
  ]);
const [I, A, LOWER, SWAP] = [matrix(1, 0, 0, 1), matrix(1, 2, 2, -3), matrix(1, 0, 2, 3), matrix(0, 1, 1, 0)];
const LIST = strToU8('1 1 2\n2 2 3\n');
const solving = (M, options) => () => solve(M, [1, 2], { backend: 'cpu', ...options });

function run(add) {
  const program = new Command();
  add(program);
  useFlagsOf(program.commands[0]);
}

test.each([
  [/use --triangle mirror\./, addSolve, solving(LOWER, { method: 'cg' })],
  [/with --dofs job\.dof\.$/, addSolve, () => readCoordinates(new Blob(['*NODE\n1,0,0,0\n2,1,0,0\n']), { length: 3 })],
  [
    /To take one, write FILE:NAME\.$/,
    addSolve,
    () => readMatrix(new Blob([zipSync({ 'K.txt': LIST, 'M.txt': LIST })])),
  ],
  [/Use --preconditioner ildl/, addSolve, solving(SWAP, { preconditioner: 'ilu0' })],
  [/use --method auto/, addSolve, solving(matrix(1, 2, 3, 4), { method: 'cg' })],
  [/^In --eigenpairs, /, addSolve, solving(A, { eigenpairs: { values: [1], vectors: [[1, 0]] } })],
  [/^--count is 3/, addModes, () => modes(I, I, { count: 3 })],
  [/^--hz must be two finite.*high\.$/, addModes, () => modes(I, I, { hz: [2, 1] })],
  [/^--rtol must be/, addEigs, () => negativeEigenpairs(A, { rtol: 1 })],
  [/more than --max-count, which/, addEigs, () => negativeEigenpairs(A, { maxCount: 0, backend: 'cpu' })],
  [/a lower --memory-budget\.$/, addSolve, async () => outOfMemory('No room.')],
  [/Free some memory\.$/, addConvert, async () => outOfMemory('No room.')],
])('the command line says %s', async (words, add, work) => {
  run(add);
  expect(inFlags((await work().catch((error) => error)).message)).toMatch(words);
});

test("a file's name and text are left as they are", () => {
  const message = 'rtol.csv: runs/maxIterations: Line 2: "the rtol is" is not a finite number.';
  run(addSolve);
  expect(inFlags(message)).toBe(message);
  expect(inFlags('\ue000name\ue001 \ue000null\ue001')).toBe('\ue000name\ue001 \ue000null\ue001');
});

test('a summary names flags, and JSON keeps the names of the options', () => {
  const line = 'solve gallery:helmholtz:4 --backend cpu --method cg --preconditioner none --max-iterations 1';
  const printed = (more = '') => runCli((line + more).split(' ')).stdout.replace(/\s+/g, ' ');
  expect(printed()).toMatch(/raise --max-iterations.*Leave out --method and --preconditioner,/);
  expect(printed(' --json')).toMatch(/raise maxIterations.*Leave out the options method and preconditioner,/);
});
