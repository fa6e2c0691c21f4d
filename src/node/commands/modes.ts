import { type Command, InvalidArgumentError } from 'commander';
import { shapeName } from '../../io/model/vtu.js';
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
    .option('--count <number>', 'the lowest so many modes', parseNumber)
    .option('--hz <low,high>', 'all modes of this band', parseBand)
    .option('--rtol <number>', 'stop at ‖Kx − λMx‖ ≤ rtol·|λ|·‖Mx‖ (default: 1e-8)', parseNumber)
    .option('--max-count <number>', 'refuse a band with more modes (default: what fits into memory)', parseNumber)
    .option('--out <file>', 'write the mode shapes: on the mesh as .vtu, or as columns in .mtx, .npy or .csv')
    .option('--csv <file>', 'write the frequencies')
    .option('--json', 'print the result, without the vectors, as JSON');
  for (const add of [addFileFlags, addCoordinatesFlag, addLabelsFlag]) add(command);
  addSolverFlags(command, { only: ['backend', 'threads', 'memoryBudget'] }).action(run);
}

async function run(source: string, flags: Flags): Promise<void> {
  const { mass, out, csv, json, count, hz, rtol, maxCount, backend, threads, memoryBudget } = flags;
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
  const { vectors, ...report } = await modes(K, M, {
    ...{ count, hz, rtol, maxCount, backend, threads, memoryBudget, coordinates },
    onProgress: ({ count: found, total }) => showProgress('modes', found / total, `${found} of ${total}`),
  }).finally(clearProgress);

  console.log(json ? asJson(report) : summary(source, K, report));
  if (csv !== undefined) await replaceFile(csv, table(report));
  await writeShapes(
    report.frequencies.map((frequency, k) => ({
      name: shapeName('mode', k, vectors.length, frequency),
      re: vectors[k],
      facts: { frequency },
    })),
  );
  if (!report.converged) process.exitCode = 1;
}

function table({ values, frequencies, residuals }: Report): string {
  const rows = values.map((value, k) => `${k + 1},${frequencies[k]},${value},${residuals[k]}\n`);
  return `mode,hz,eigenvalue,residual\n${rows.join('')}`;
}

function summary(source: string, K: CsrMatrix, { values, frequencies, residuals, message, backend }: Report): string {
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
    ...(rows.length > 0 ? ['', alignColumns([['mode', 'Hz', 'eigenvalue', 'residual'], ...rows], 0)] : []),
  ].join('\n');
}
