// What version 0.1.0 offered. Later versions may add to each list, and may take nothing from it.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import * as library from '../../src/index.js';
import * as quadratic from '../../src/quadratic/index.js';
import { runCli } from '../helpers/cli.js';
import { grid, ones } from '../helpers/problems.js';

const words = (text) => text.trim().split(/\s+/);
const holding = (text) => expect.arrayContaining(words(text));
const identifiersIn = (path) => readFileSync(path, 'utf8').match(/[\w-]+/g);
const { createSolver, negativeEigenpairs, solve } = library;
const A = grid(4, 1);

const CHOICES = {
  method: 'auto minres-cg minres-cg-smw deflated-cg sqmr minres cg gmres fgmres bicgstab',
  preconditioner: 'auto none jacobi ilu0 milu ildl',
  ordering: 'auto natural rcm amd multicolor',
  scaling: 'auto none',
  backend: 'auto webgpu cpu',
  precision: 'auto double-single',
};
const SHARED_OPTIONS = `maxIterations signal fill dropTolerance threads device innerRtol restart memoryBudget rtol
  ${Object.keys(CHOICES).join(' ')}`;
const RESULT = `residual status message method preconditioner backend precision iterations outerIterations innerSolves
  negativeCount factor vectors history historyIterations attempts seconds`;
const EIGENPAIRS = 'values residuals certain converged message backend';

/** A refusal lists what would have been taken. */
const listedBy = (work) => work.then(undefined, ({ message }) => message.match(/[\w-]+/g));

test('the exports', () => {
  expect(Object.keys(library)).toEqual(
    holding(`SolverError createSolver fromDense fromTriplets negativeEigenpairs readMatrix readSystem readVectors solve
      writeMatrix writeVectors`),
  );
  expect(Object.keys(quadratic)).toEqual(holding('brake createShiftedSolver sweep'));
  expect(identifiersIn('src/index.ts')).toEqual(
    holding(`BufferHandle DeviceHandle RecordedOperator ReadOptions Source EigenOptions Eigenpairs Attempt MatrixFree
      Method Progress SolveOptions SolveResult Solver SolverOptions Status UserOperator Triplets CsrMatrix ErrorCode`),
  );
  expect(identifiersIn('src/quadratic/index.ts')).toEqual(
    holding(`Brake BrakeOptions Complex ComplexVector Eigenpair Model Region ShiftedOptions ShiftedResult ShiftedSolver
      Spectrum SweepOptions SweepProgress`),
  );
});

test('the error codes', () => {
  expect(identifiersIn('src/support/error.ts')).toEqual(
    holding(`invalid-matrix invalid-vector invalid-option invalid-model invalid-file unsupported-format file-system
      not-symmetric zero-pivot too-large gpu-unavailable gpu-limit gpu-failure aborted disposed`),
  );
});

test('the options', async () => {
  const unknown = { unknown: 1 };
  expect(await listedBy(solve(A, ones(16), unknown))).toEqual(
    holding(`${SHARED_OPTIONS} atol onProgress eigenpairs x0 out`),
  );
  expect(await listedBy(negativeEigenpairs(A, unknown))).toEqual(
    holding('rtol certify maxCount backend device memoryBudget signal onProgress'),
  );
  const model = { M: grid(4, 0), KE: grid(4, 0) };
  expect(await listedBy(quadratic.createShiftedSolver(model, unknown))).toEqual(
    holding(`${SHARED_OPTIONS} route symmetricRtol`),
  );
  expect(await listedBy(Promise.resolve().then(() => quadratic.sweep(model, unknown).next()))).toEqual(
    holding(`${SHARED_OPTIONS} route symmetricRtol omega region maxShifts onProgress`),
  );
  expect(await listedBy(quadratic.createShiftedSolver(model, { route: '?' }))).toEqual(holding('reduced paper'));
});

test.each(Object.entries(CHOICES))('the values of %s', async (name, values) => {
  expect(await listedBy(solve(A, ones(16), { [name]: '?' }))).toEqual(holding(values));
});

test('the fields of results', async () => {
  const progress = [];
  const solver = await createSolver(A, { method: 'minres-cg', onProgress: (report) => progress.push(report) });
  const result = await solver.solve(ones(16));
  solver.dispose();
  expect(Object.keys(solver)).toEqual(holding('solve solveMany update dispose'));
  expect(Object.keys(result)).toEqual(holding(`x ${RESULT}`));
  expect(result).toMatchObject({
    preconditioner: 'ildl',
    precision: 'double',
    factor: { complete: true, negativePivots: 1 },
  });
  expect(Object.keys(result.factor)).toEqual(holding('entries replacedPivots'));
  expect(Object.keys(result.seconds)).toEqual(holding('setup subspace solve total'));
  expect(Object.keys(result.attempts[0])).toEqual(
    holding('method preconditioner backend reason outcome iterations residual'),
  );
  expect(Object.keys(progress[0])).toEqual(holding('stage method iterations residual'));
  expect(Object.keys(await negativeEigenpairs(A))).toEqual(holding(`vectors ${EIGENPAIRS}`));
});

test('the fields of the quadratic module', async () => {
  const model = { M: grid(2, 0), KE: grid(2, -1) };
  const region = { reMin: -1, reMax: 1, imMin: 0.5, imMax: 2 };
  const { value: spectrum } = await quadratic.sweep(model, { omega: 1, region }).next();
  expect(Object.keys(spectrum)).toEqual(holding('omega eigenvalues covered uncovered message shifts counts'));
  expect(Object.keys(spectrum.eigenvalues[0])).toEqual(holding('re im frequency unstable residual vector'));
  expect(Object.keys(spectrum.counts)).toEqual(
    holding('setups shiftedSolves iterations symmetricSolves symmetricIterations'),
  );
  const shifted = await quadratic.createShiftedSolver(model);
  const result = await shifted.solve(1, { re: 0.1, im: 1 }, { re: ones(4) });
  shifted.dispose();
  expect(Object.keys(result)).toEqual(holding('z residual status message route backend'));
});

const MATRIX = 'shift mass variable json';
const FACTOR = 'preconditioner fill drop-tolerance ordering scaling';
const SOLVER = `${FACTOR} method backend precision threads rtol inner-rtol restart max-iterations memory-budget`;

test.each([
  ['solve', `${MATRIX} ${SOLVER} atol rhs x0 eigenpairs out plot`],
  ['compare', `${MATRIX} ${SOLVER} atol rhs plot`],
  ['eigs', `${MATRIX} rtol certify max-count out backend memory-budget`],
  ['info', `${MATRIX} ${FACTOR} no-factors`],
  ['convert', 'variable vectors'],
  ['squeal', `${SOLVER} omega region csv plot json route max-shifts symmetric-rtol`],
])('the flags of %s', (command, flags) => {
  expect(runCli([command, '--help']).stdout.match(/(?<=^ +--)[\w-]+/gm)).toEqual(holding(flags));
});

test.each([
  ['solve --method minres-cg', RESULT],
  ['compare --method minres-cg', `label meanInner ${RESULT}`],
  ['eigs', EIGENPAIRS],
  [
    'info',
    `rows cols field entries nonzeros rowLengths emptyRows emptyColumns bandwidth symmetry magnitudes rowNorms diagonal
    scaling factors`,
  ],
])('the JSON of %s', (command, fields) => {
  const [printed] = [JSON.parse(runCli([...words(command), 'gallery:helmholtz:4', '--json']).stdout)].flat();
  expect(Object.keys(printed)).toEqual(holding(fields));
});
