import { type Command, InvalidArgumentError, Option } from 'commander';
import { shapeName } from '../../io/model/vtu.js';
import { responseSvg } from '../../plot/response.js';
import { responseSettings } from '../../quadratic/options.js';
import { frequencyResponse } from '../../quadratic/response/response.js';
import type { FrequencyResponse, ResponseOptions, ResponseProgress } from '../../quadratic/types.js';
import { add } from '../../sparse/arithmetic.js';
import { SolverError } from '../../support/error.js';
import { alignColumns, wrapped } from '../columns.js';
import { checkOutput, replaceFile } from '../files.js';
import { asJson, inFlags } from '../flag-words.js';
import { addSolverFlags, parseNumber, solverOptions } from '../flags.js';
import {
  addCoordinatesFlag,
  addFileFlags,
  addLabelsFlag,
  type FileFlags,
  inputPaths,
  type Loaded,
  loadMatrices,
  loadPlacement,
  loadRhs,
} from '../load.js';
import { nameOf, type Place, type Probe, parsePlaces, probesAt } from '../places.js';
import { evenlySpaced } from '../ranges.js';
import { checkShapesFile, type Shape, type ShapeFlags, shapesWriter } from '../shapes.js';
import { clearProgress, showProgress } from '../terminal.js';

interface Flags extends FileFlags, ShapeFlags {
  mass: string;
  damping?: string;
  rhs: string;
  hz: number[];
  rayleigh?: [alpha: number, beta: number];
  at?: string[];
  coordinates?: string;
  symmetricRtol?: number;
  csv?: string;
  plot?: string;
  json?: boolean;
}

/** A frequency's result at the chosen rows. */
interface Report extends Omit<FrequencyResponse, 'x'> {
  at: (Place & { re: number; im: number; magnitude: number; phase: number })[];
}

function parseFrequencies(text: string): number[] {
  const words = text.split(',');
  if (words.length !== 3) throw new InvalidArgumentError('It must be LOW,HIGH,COUNT, such as 0,5000,200.');
  return evenlySpaced(
    words.map((word) => parseNumber(word)),
    'frequency',
  );
}

function parseRayleigh(text: string): number[] {
  const factors = text.split(',').map((word) => parseNumber(word));
  if (factors.length === 2 && factors.every((factor) => factor >= 0)) return factors;
  throw new InvalidArgumentError('It must be two numbers, 0 or more, such as 0,1e-6.');
}

export function addResponse(program: Command): void {
  const command = program
    .command('response')
    .description('find the frequency response: (K + iωC − ω²M)x = f')
    .argument('<K>', 'the stiffness matrix')
    .requiredOption('--mass <matrix>', 'the mass matrix M')
    .option('--damping <matrix>', 'the damping matrix C (default: none)')
    .addOption(new Option('--rayleigh <α,β>', 'damp with C = αM + βK').argParser(parseRayleigh).conflicts('damping'))
    .requiredOption('--rhs <file|ones|random>', 'the load f')
    .requiredOption('--hz <low,high,count>', 'so many frequencies, evenly spaced, with both ends', parseFrequencies)
    .option('--at <row,…>', 'what to report: rows from 1, or NODE.DIRECTION (default: the largest load)', parsePlaces)
    .option('--csv <file>', 'write x at those rows')
    .option('--out <file>', 'write all of x: on the mesh as .vtu, or its two parts as columns in .mtx, .npy or .csv')
    .option('--plot <file.svg>', 'draw its magnitude and phase')
    .option('--json', 'print a JSON array, with an entry for each frequency')
    .option('--rtol <number>', 'the largest relative residual (default: 1e-8)', parseNumber);
  addLabelsFlag(addCoordinatesFlag(addFileFlags(command)))
    .optionsGroup('Options of the real solves with K − σM:')
    .option('--symmetric-rtol <number>', 'their tolerance (default: 1e-3)', parseNumber);
  addSolverFlags(command, { except: ['rtol', 'atol'] }).action(run);
}

async function loadForce(source: string, loaded: Loaded): Promise<Float64Array> {
  const { vectors } = await loadRhs(source, loaded);
  if (vectors.length === 1) return vectors[0];
  throw new SolverError('invalid-vector', `${source} holds ${vectors.length} vectors, but a response takes one load.`);
}

function reportOf({ x, ...rest }: FrequencyResponse, probes: Probe[]): Report {
  const at = probes.map(({ place, valueIn }) => {
    // Adding 0 turns −0 into 0, so that a negative real x has the phase 180°, never −180°.
    const [re, im] = [valueIn(x.re) + 0, valueIn(x.im) + 0];
    return { ...place, re, im, magnitude: Math.hypot(re, im), phase: (Math.atan2(im, re) * 180) / Math.PI };
  });
  return { ...rest, at };
}

function summary(reports: Report[]): string {
  const place = reports[0].at[0].node === undefined ? 'row' : 'node.dir';
  const rows = reports.flatMap(({ hz, at, residual, status }) =>
    at.map(({ magnitude, phase, ...where }) => [
      `${Number(hz.toPrecision(8))}`,
      nameOf(where),
      magnitude.toExponential(7),
      (Math.round(1000 * phase) / 1000 + 0).toFixed(3),
      residual.toExponential(1),
      status,
    ]),
  );
  const failed = reports.filter(({ status }) => status !== 'converged');
  const ending =
    failed.length === 0
      ? 'Every frequency converged.'
      : `${failed.length} of ${reports.length} frequencies did not converge. The first is ${failed[0].hz} Hz: ${inFlags(failed[0].message)}`;
  return `${alignColumns([['Hz', place, 'magnitude', 'phase (°)', 'residual', 'status'], ...rows], 0)}\n${wrapped(ending)}`;
}

function table(reports: Report[]): string {
  const labels = reports[0].at[0].node === undefined ? [] : (['node', 'direction'] as const);
  const names = ['hz', 'row', 're', 'im', 'magnitude', 'phase', 'residual', 'status', ...labels] as const;
  const lines = reports.flatMap((report) =>
    report.at.map((place) => names.map((name) => ({ ...report, ...place })[name])),
  );
  return `${[names, ...lines].join('\n')}\n`;
}

function figure(reports: Report[], title: string): string {
  const curves = reports[0].at.map(({ row, node, direction }, k) => ({
    label: node === undefined ? `row ${row}` : `node ${node}, direction ${direction}`,
    magnitudes: reports.map(({ at }) => at[k].magnitude),
    phases: reports.map(({ at }) => at[k].phase),
  }));
  return responseSvg(
    reports.map(({ hz, status }) => ({ hz, converged: status === 'converged' })),
    curves,
    title,
  );
}

async function run(source: string, flags: Flags): Promise<void> {
  const { mass, damping, rayleigh, rhs, hz, symmetricRtol, csv, plot } = flags;
  const options = { ...solverOptions(flags), hz, symmetricRtol } as ResponseOptions;
  // Mistakes in the flags are reported before a large model is read.
  responseSettings(options);
  const inputs = inputPaths(source, mass, damping, rhs, flags.dofs, flags.coordinates);
  checkShapesFile(flags, inputs);
  if (csv !== undefined) checkOutput(csv, [...inputs, ...inputPaths(flags.out)]);
  if (plot !== undefined) checkOutput(plot, [...inputs, ...inputPaths(flags.out, csv)]);
  const symmetry = 'symmetric' as const;
  const C = damping === undefined ? undefined : { source: damping, symmetry };
  const loaded = await loadMatrices({ K: { source, symmetry }, M: { source: mass, symmetry }, C }, flags);
  const f = await loadForce(rhs, loaded);
  const probes = probesAt(flags.at, loaded.unknowns, f);
  const placement = await loadPlacement(flags.coordinates, loaded);
  const writeShapes = shapesWriter(flags, loaded, placement);
  const structure = { ...loaded.matrices, coordinates: placement?.coordinates };
  if (rayleigh) structure.C = add(rayleigh[0], structure.M, rayleigh[1], structure.K);

  const reports: Report[] = [];
  const shapes: Shape[] = [];
  const onProgress = ({ fraction, symmetricSolves }: ResponseProgress) =>
    showProgress('frequencies', fraction, `${reports.length} of ${hz.length}, ${symmetricSolves} real solves`);
  showProgress('setting up');
  try {
    for await (const response of frequencyResponse(structure, f, { ...options, onProgress })) {
      const name = shapeName('response', reports.length, hz.length, response.hz);
      if (flags.out !== undefined) shapes.push({ name, ...response.x, facts: { frequency: response.hz } });
      reports.push(reportOf(response, probes));
    }
  } finally {
    clearProgress();
  }
  console.log(flags.json ? asJson(reports) : summary(reports));
  if (csv !== undefined) await replaceFile(csv, table(reports));
  if (plot !== undefined) await replaceFile(plot, figure(reports, source));
  await writeShapes(shapes);
  if (reports.some(({ status }) => status !== 'converged')) process.exitCode = 1;
}
