import { type Command, Option } from 'commander';
import { shapeName } from '../../io/model/vtu.js';
import { buckling } from '../../modes/buckling.js';
import type { Buckling, BucklingOptions } from '../../modes/types.js';
import { invalidOption } from '../../solver/options.js';
import { add } from '../../sparse/arithmetic.js';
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
import { checkShapesFile, type ShapeFlags, shapesWriter } from '../shapes.js';
import { clearProgress, showProgress } from '../terminal.js';

interface Flags extends FileFlags, ShapeFlags, BucklingOptions {
  geometric?: string;
  preloaded?: string;
  coordinates?: string;
  csv?: string;
  json?: boolean;
}

type Report = Omit<Buckling, 'vectors'>;

export function addBuckle(program: Command): void {
  const command = program
    .command('buckle')
    .description('find buckling factors and shapes: (K + λ·KG)x = 0')
    .argument('<K>', 'the stiffness matrix')
    .option('--geometric <matrix>', 'the geometric stiffness KG under the reference load')
    .addOption(new Option('--preloaded <matrix>', 'K + KG instead, as CalculiX exports it').conflicts('geometric'))
    .requiredOption('--count <number>', 'how many factors to find, from the least in magnitude', parseNumber)
    .option('--rtol <number>', 'stop at ‖Kx + λ·KG·x‖ ≤ rtol·‖Kx‖ (default: 1e-8)', parseNumber)
    .option('--out <file>', 'write the shapes: on the mesh as .vtu, or as columns in .mtx, .npy or .csv')
    .option('--csv <file>', 'write the factors')
    .option('--json', 'print the result, without the vectors, as JSON');
  for (const addFlags of [addFileFlags, addCoordinatesFlag, addLabelsFlag]) addFlags(command);
  addSolverFlags(command, { only: ['backend', 'threads', 'memoryBudget'] }).action(run);
}

async function run(source: string, flags: Flags): Promise<void> {
  const { geometric, preloaded, out, csv, json, count, rtol, backend, threads, memoryBudget } = flags;
  const second = geometric ?? preloaded;
  if (second === undefined) throw invalidOption('Give --geometric KG, or --preloaded with K + KG.');
  const inputs = inputPaths(source, second, flags.dofs, flags.coordinates);
  checkShapesFile(flags, inputs);
  if (csv !== undefined) checkOutput(csv, out === undefined ? inputs : [...inputs, out]);
  const symmetry = 'symmetric';
  const loaded = await loadMatrices({ K: { source, symmetry }, KG: { source: second, symmetry } }, flags);
  const { K, KG: given } = loaded.matrices;
  const KG = preloaded === undefined || given.rows !== K.rows ? given : add(1, given, -1, K);
  const writeShapes = shapesWriter(flags, loaded, await loadPlacement(flags.coordinates, loaded));

  showProgress('setting up');
  const { vectors, ...report } = await buckling(K, KG, {
    ...{ count, rtol, backend, threads, memoryBudget },
    onProgress: ({ count: found, total }) => showProgress('factors', found / total, `${found} of ${total}`),
  }).finally(clearProgress);

  console.log(json ? asJson(report) : summary(source, K, report));
  if (csv !== undefined) await replaceFile(csv, table(report));
  await writeShapes(
    report.factors.map((factor, k) => ({
      name: shapeName('mode', k, vectors.length),
      re: vectors[k],
      facts: { factor },
    })),
  );
  if (!report.converged) process.exitCode = 1;
}

function table({ factors, residuals }: Report): string {
  return `mode,factor,residual\n${factors.map((factor, k) => `${k + 1},${factor},${residuals[k]}\n`).join('')}`;
}

function summary(source: string, K: CsrMatrix, { factors, residuals, message, backend }: Report): string {
  const rows = factors.map((factor, k) => [`${k + 1}`, factor.toPrecision(9), residuals[k].toExponential(1)]);
  const reversed = factors.some((factor) => factor < 0) ? ' A negative factor is for the reversed load.' : '';
  return [
    labelledLines([
      ['stiffness', `${source}: ${K.rows} rows, ${K.values.length} entries`],
      ['backend', backend === 'cpu' ? 'CPU' : 'WebGPU'],
      ['factors', `${factors.length}. ${inFlags(message)}${reversed}`],
    ]),
    ...(rows.length > 0 ? ['', alignColumns([['mode', 'factor', 'residual'], ...rows], 0)] : []),
  ].join('\n');
}
