import { type Command, InvalidArgumentError } from 'commander';
import type { ComplexVector } from '../../dense/complex.js';
import { modeShapes } from '../../io/model/vtu.js';
import { modes } from '../../modes/modes.js';
import type { Modes, ModesOptions } from '../../modes/types.js';
import { invalidOption } from '../../solver/options.js';
import type { CsrMatrix } from '../../sparse/csr.js';
import { alignColumns, labelledLines } from '../columns.js';
import { checkOutput, replaceFile } from '../files.js';
import { asJson, inFlags } from '../flag-words.js';
import { addSolverFlags, parseNumber } from '../flags.js';
import {
  addCoordinatesFlag,
  addFileFlags,
  addLabelsFlag,
  type FileFlags,
  inputPaths,
  loadMatrices,
  loadPlacement,
} from '../load.js';
import { REPORT_COLUMNS, reportCells, reportTables } from '../modal-report.js';
import { checkShapesFile, shapesWriter } from '../shapes.js';
import { clearProgress, showProgress } from '../terminal.js';

interface Flags extends FileFlags, Omit<ModesOptions, 'coordinates'> {
  mass: string;
  coordinates?: string;
  labels?: boolean;
  out?: string;
  csv?: string;
  json?: boolean;
}

type Report = Omit<Modes, 'vectors'>;

function parseBand(text: string): number[] {
  const words = text.split(',');
  if (words.length !== 2) throw new InvalidArgumentError('It must be two frequencies, such as 0,5000.');
  return words.map((word) => parseNumber(word));
}

export function addModes(program: Command): void {
  const command = program
    .command('modes')
    .description('find natural frequencies and mode shapes: Kx = λMx')
    .argument('<K>', 'the stiffness matrix')
    .requiredOption('--mass <matrix>', 'the mass matrix M')
    .option('--count <number>', 'how many of the lowest modes to find', parseNumber)
    .option('--hz <low,high>', 'all modes of this band', parseBand)
    .option('--rtol <number>', 'stop at ‖Kx − λMx‖ ≤ rtol·|λ|·‖Mx‖ (default: 1e-8)', parseNumber)
    .option('--max-count <number>', 'refuse a band with more modes (default: what fits into memory)', parseNumber)
    .option('--participation', 'report participation factors and effective masses; needs --coordinates')
    .option('--out <file>', 'write the mode shapes: on the mesh as .vtu, or as columns in .mtx, .npy or .csv')
    .option('--csv <file>', 'write the frequencies, and the report if there is one')
    .option('--json', 'print the result, without the vectors, as JSON');
  for (const add of [addFileFlags, addCoordinatesFlag, addLabelsFlag]) add(command);
  addSolverFlags(command, { only: ['backend', 'threads', 'memoryBudget'] }).action(run);
}

async function run(source: string, flags: Flags): Promise<void> {
  const { mass, out, csv, json, count, hz, rtol, maxCount, participation, backend, threads, memoryBudget } = flags;
  if (count === undefined && !hz) throw invalidOption('Give --count N or --hz LOW,HIGH.');
  const inputs = inputPaths(source, mass, flags.dofs, flags.coordinates);
  checkShapesFile(flags, inputs);
  if (csv !== undefined) checkOutput(csv, out === undefined ? inputs : [...inputs, out]);
  const symmetry = 'symmetric';
  const loaded = await loadMatrices({ K: { source, symmetry }, M: { source: mass, symmetry } }, flags);
  const { K, M } = loaded.matrices;
  const placement = await loadPlacement(flags.coordinates, loaded);
  const coordinates = placement?.coordinates;
  const writeShapes = shapesWriter(flags, loaded, placement);

  showProgress('setting up');
  const { vectors, ...report } = await modes<Float64Array | ComplexVector>(K, M, {
    ...{ count, hz, rtol, maxCount, participation, backend, threads, memoryBudget, coordinates },
    onProgress: ({ count: found, total }) => showProgress('modes', found / total, `${found} of ${total}`),
  }).finally(clearProgress);

  console.log(json ? asJson(report) : summary(source, K, report));
  if (csv !== undefined) await replaceFile(csv, table(report));
  await writeShapes(modeShapes(vectors, report.frequencies));
  if (!report.converged) process.exitCode = 1;
}

function table(report: Report): string {
  const { values, frequencies, residuals, participation } = report;
  const header = ['mode', 'hz', 'eigenvalue', 'residual', ...(participation ? REPORT_COLUMNS : [])];
  const rows = values.map((value, k) => [k + 1, frequencies[k], value, residuals[k], ...reportCells(report, k)]);
  return [header, ...rows].map((row) => `${row.join(',')}\n`).join('');
}

function summary(source: string, K: CsrMatrix, report: Report): string {
  const { values, frequencies, residuals, message, backend } = report;
  const rows = values.map((value, k) => [
    `${k + 1}`,
    frequencies[k].toPrecision(9),
    value.toExponential(9),
    residuals[k].toExponential(1),
  ]);
  return [
    labelledLines([
      ['stiffness', `${source}: ${K.rows} rows, ${K.values.length} entries`],
      ['backend', backend === 'cpu' ? 'CPU' : 'WebGPU'],
      ['modes', `${values.length}. ${inFlags(message)}`],
    ]),
    ...(rows.length > 0
      ? ['', alignColumns([['mode', 'Hz', 'eigenvalue', 'residual'], ...rows], 0), ...reportTables(report)]
      : []),
  ].join('\n');
}
