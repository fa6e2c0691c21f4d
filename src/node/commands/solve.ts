import type { Command } from 'commander';
import { dot } from '../../dense/vector.js';
import { shapeName } from '../../io/model/vtu.js';
import { historySvg } from '../../plot/history.js';
import { solveCases } from '../../solver/cases.js';
import type { SolveResult, SolverOptions } from '../../solver/types.js';
import { type CsrMatrix, multiply } from '../../sparse/csr.js';
import { isComplex } from '../../sparse/validate.js';
import { SolverError } from '../../support/error.js';
import { labelledLines } from '../columns.js';
import { meanInner } from '../comparison.js';
import { checkOutput, replaceFile } from '../files.js';
import { asJson, inFlags } from '../flag-words.js';
import { addSolverFlags, solverOptions } from '../flags.js';
import {
  addCoordinatesFlag,
  addLabelsFlag,
  addMatrixArgument,
  addRhsFlag,
  inputPaths,
  loadCases,
  loadPlacement,
  loadRhs,
  loadSystem,
  loadVectors,
  type MatrixFlags,
  type Unknowns,
} from '../load.js';
import { checkShapesFile, shapesWriter } from '../shapes.js';
import { clearProgress, showProgress, solveProgress } from '../terminal.js';

type Report = Omit<SolveResult, 'x'>;

interface Flags extends MatrixFlags {
  rhs?: string;
  x0?: string;
  eigenpairs?: string;
  coordinates?: string;
  out?: string;
  labels?: boolean;
  plot?: string;
  json?: boolean;
}

export function addSolve(program: Command): void {
  const command = addRhsFlag(addMatrixArgument(program.command('solve').description('solve Ax = b')));
  addCoordinatesFlag(command)
    .option('--x0 <file>', 'the first guess')
    .option('--eigenpairs <file>', 'negative eigenvectors, as eigs --out writes them, to skip the search')
    .option('--out <file>', 'write x, as .mtx, .npy or .csv, or on the mesh as .vtu');
  addLabelsFlag(command)
    .option('--plot <file.svg>', 'draw the residual history')
    .option('--json', 'print the result, without x, as JSON');
  addSolverFlags(command).action(run);
}

async function run(source: string, flags: Flags): Promise<void> {
  const inputs = inputPaths(source, flags.mass, flags.rhs, flags.x0, flags.eigenpairs, flags.dofs, flags.coordinates);
  checkShapesFile(flags, inputs);
  if (flags.plot !== undefined) checkOutput(flags.plot, [...inputs, ...inputPaths(flags.out)]);
  const system = await loadSystem(source, flags);
  const A = system.matrix;
  const { vectors: bs, description } = await loadRhs(flags.rhs, system);
  const guesses = flags.x0 === undefined ? [] : await loadCases(flags.x0, system.unknowns);
  if (guesses.length * bs.length > 1)
    throw new SolverError('invalid-option', '--x0 takes one vector, for one right-hand side.');
  const eigenpairs = await loadEigenpairs(flags.eigenpairs, A, system.unknowns);
  const placement = await loadPlacement(flags.coordinates, system);
  const writeShapes = shapesWriter(flags, system, placement);
  const options = { ...solverOptions(flags), eigenpairs, coordinates: placement?.coordinates };

  showProgress('setting up');
  const onProgress = solveProgress(options.rtol);
  const results = await solveCases(A, bs, { ...options, onProgress }, guesses[0]).finally(clearProgress);

  const reports = results.map(({ x: _, ...report }) => ({ ...report, rhs: description }));
  if (flags.json) console.log(asJson(reports.length > 1 ? reports : reports[0]));
  else console.log(summary(source, A, description, results));
  await writeShapes(results.map(({ x }, k) => ({ name: shapeName('solution', k, results.length), ...x })));
  if (flags.plot !== undefined) await replaceFile(flags.plot, plot(source, results));
  if (results.some(({ status }) => status !== 'converged')) process.exitCode = 1;
}

async function loadEigenpairs(
  path: string | undefined,
  A: CsrMatrix,
  unknowns: Unknowns,
): Promise<SolverOptions['eigenpairs']> {
  if (path === undefined) return undefined;
  const vectors = await loadVectors(path, unknowns);
  return { vectors, values: vectors.map((v) => dot(v, multiply(A, v)) / (dot(v, v) || 1)) };
}

function plot(title: string, results: Report[]): string {
  const curves = results.map(({ method, history, historyIterations }, k) => ({
    label: results.length > 1 ? `column ${k + 1}` : method,
    iterations: historyIterations,
    residuals: history,
  }));
  return historySvg(curves, title);
}

function iterationsOf(result: Report): string {
  const { iterations, outerIterations } = result;
  const mean = meanInner(result)?.toFixed(1);
  return mean ? `${iterations} inner, ${mean} a solve; ${outerIterations} outer` : `${iterations}`;
}

/** The status and the message, which may itself start with the status. */
function outcomeOf({ status, message }: Report): string {
  return status + inFlags(message.toLowerCase().startsWith(status) ? message.slice(status.length) : `. ${message}`);
}

function summary(source: string, A: CsrMatrix, rhs: string, results: Report[]): string {
  const last = results[results.length - 1];
  const { description, attempts, adapter, precision, negativeCount, seconds } = last;
  const rows: [string, string][] = [
    ['matrix', `${source}: ${A.rows} rows, ${A.values.length} ${isComplex(A) ? 'complex ' : ''}entries`],
    ['b', results.length > 1 ? `${rhs}, ${results.length} columns` : rhs],
    ...attempts
      .slice(0, -1)
      .map((tried): [string, string] => [
        'tried',
        `${tried.description}: ${inFlags(tried.outcome)} (${tried.iterations} iterations)`,
      ]),
    ['method', description],
    ['backend', adapter === undefined ? 'CPU' : `WebGPU in ${precision} precision on ${adapter}`],
  ];
  if (negativeCount !== undefined) rows.push(['negative', `${negativeCount} eigenvalues`]);
  const parts = `set-up ${seconds.setup.toFixed(3)}, subspace ${seconds.subspace.toFixed(3)}, solve ${seconds.solve.toFixed(3)}`;
  rows.push(['seconds', `${seconds.total.toFixed(3)} (${parts})`]);
  if (results.length === 1) rows.push(['iterations', iterationsOf(last)], ['status', outcomeOf(last)]);
  else
    results.forEach((result, k) => {
      rows.push([`column ${k + 1}`, `${outcomeOf(result)} Iterations: ${iterationsOf(result)}.`]);
    });
  return labelledLines(rows);
}
