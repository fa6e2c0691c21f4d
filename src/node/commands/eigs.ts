import type { Command } from 'commander';
import { type EigenOptions, type Eigenpairs, negativeEigenpairs } from '../../modes/eigenpairs.js';
import { invalidOption } from '../../solver/options.js';
import type { CsrMatrix } from '../../sparse/csr.js';
import { labelledLines } from '../columns.js';
import { checkOutput, outputFormat, writeVectorsFile } from '../files.js';
import { asJson, inFlags } from '../flag-words.js';
import { addSolverFlags, parseNumber } from '../flags.js';
import { addLabelsFlag, addMatrixArgument, inputPaths, loadSystem, type MatrixFlags, outputLabels } from '../load.js';
import { clearProgress, showProgress, tell } from '../terminal.js';

interface Flags extends MatrixFlags, EigenOptions {
  out?: string;
  labels?: boolean;
  json?: boolean;
}

const NOT_FREQUENCIES =
  'The values are those of the matrix K − σM. Their number is that of the modes below σ, but they are not the λ of ' +
  'Kx = λMx. For natural frequencies, use minres-cg modes.';

export function addEigs(program: Command): void {
  const command = addMatrixArgument(
    program
      .command('eigs')
      .description('find the negative eigenvalues of a matrix; for natural frequencies, see modes'),
  )
    .option('--rtol <number>', 'stop at ‖Av − λv‖ ≤ rtol·|λ| (default: 1e-8)', parseNumber)
    .option('--certify', 'take the count from a complete factor, however long that takes')
    .option('--max-count <number>', 'refuse a matrix with more negative eigenvalues (default: 500)', parseNumber)
    .option('--out <file>', 'write the eigenvectors as columns, as .mtx, .npy or .csv')
    .option('--json', 'print the result, without the vectors, as JSON');
  addSolverFlags(addLabelsFlag(command), { only: ['backend', 'memoryBudget'] }).action(run);
}

async function run(source: string, flags: Flags): Promise<void> {
  const { out, rtol, certify, maxCount, backend, memoryBudget } = flags;
  if (flags.mass !== undefined && flags.shift === undefined) {
    throw invalidOption('--mass needs --shift. For the natural frequencies of K and M, use minres-cg modes.');
  }
  if (out !== undefined && outputFormat(out)) checkOutput(out, inputPaths(source, flags.mass, flags.dofs));
  const system = await loadSystem(source, flags, 'symmetric');
  const A = system.matrix;
  const labels = outputLabels(flags, system);

  showProgress('setting up');
  const { vectors, ...report } = await negativeEigenpairs(A, {
    rtol,
    certify,
    maxCount,
    backend,
    memoryBudget,
    onProgress: ({ count }) => showProgress('negative eigenvalues', 0, `${count} so far`),
  }).finally(clearProgress);

  if (flags.mass !== undefined) report.message += ` ${NOT_FREQUENCIES}`;
  console.log(flags.json ? asJson(report) : summary(source, A, report));
  if (out !== undefined && vectors.length > 0) await writeVectorsFile(out, vectors, labels);
  else if (out !== undefined) tell(`There is no eigenvector to write, so ${out} was left alone.`);
  if (!report.converged) process.exitCode = 1;
}

function summary(source: string, A: CsrMatrix, report: Omit<Eigenpairs, 'vectors'>): string {
  const { values, residuals, message, backend } = report;
  const row = (...cells: string[]) => `${cells[0].padStart(5)} ${cells[1].padStart(20)} ${cells[2].padStart(10)}`;
  const table = values.map((value, k) => row(`${k + 1}`, value.toExponential(11), residuals[k].toExponential(1)));
  return [
    labelledLines([
      ['matrix', `${source}: ${A.rows} rows, ${A.values.length} entries`],
      ['backend', backend === 'cpu' ? 'CPU' : 'WebGPU'],
      ['negative', `${values.length} ${values.length === 1 ? 'eigenvalue' : 'eigenvalues'}. ${inFlags(message)}`],
    ]),
    ...(values.length > 0 ? ['', row('', 'eigenvalue', 'residual'), ...table] : []),
  ].join('\n');
}
