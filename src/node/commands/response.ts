import { type Command, InvalidArgumentError, Option } from 'commander';
import { axpy } from '../../dense/vector.js';
import { shapeName } from '../../io/model/vtu.js';
import type { Case } from '../../io/read.js';
import { responseSettings } from '../../quadratic/options.js';
import { baseLoad } from '../../quadratic/response/loads.js';
import { frequencyResponse } from '../../quadratic/response/response.js';
import {
  AXES,
  QUANTITIES,
  type ResponseOptions,
  type ResponseProgress,
  type ResponseRequest,
} from '../../quadratic/types.js';
import { invalidOption } from '../../solver/options.js';
import { add } from '../../sparse/arithmetic.js';
import { checkMatrix } from '../../sparse/check.js';
import type { CsrMatrix } from '../../sparse/csr.js';
import type { Coordinates } from '../../sparse/geometry.js';
import { checkOutput, replaceFile } from '../files.js';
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
import { parsePlaces, probesAt } from '../places.js';
import { evenlySpaced } from '../ranges.js';
import { figure, json, type Report, reportOf, roundingNote, summary, table } from '../response-report.js';
import { checkShapesFile, type Shape, type ShapeFlags, shapesWriter } from '../shapes.js';
import { clearProgress, showProgress, tell } from '../terminal.js';

interface Flags
  extends FileFlags,
    ShapeFlags,
    Pick<ResponseOptions, 'lossFactor' | 'modalDamping' | 'base' | 'quantity'> {
  mass: string;
  damping?: string;
  rhs?: string;
  hz?: number[];
  frequencies?: number[];
  rayleigh?: [alpha: number, beta: number];
  at?: string[];
  coordinates?: string;
  symmetricRtol?: number;
  csv?: string;
  plot?: string;
  json?: boolean;
}

function parseRange(text: string): number[] {
  const words = text.split(',');
  if (words.length !== 3) throw new InvalidArgumentError('It must be LOW,HIGH,COUNT, such as 0,5000,200.');
  return evenlySpaced(
    words.map((word) => parseNumber(word)),
    'frequency',
  );
}

const parseList = (text: string, earlier: number[] = []) => [
  ...earlier,
  ...text.split(',').map((word) => parseNumber(word)),
];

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
    .option('--loss-factor <η>', 'damp by making K into (1 + iη)K', parseNumber)
    .addOption(
      new Option('--modal-damping <ζ>', 'damp every mode by this ratio, such as 0.02')
        .argParser(parseNumber)
        .conflicts(['damping', 'rayleigh', 'lossFactor']),
    )
    .option('--rhs <file|ones|random>', 'the load f; its columns are cases, unless they are named re and im')
    .addOption(
      new Option('--base <axis>', 'shake the supports with a unit acceleration; x is relative to them').choices(AXES),
    )
    .option('--hz <low,high,count>', 'count frequencies, evenly spaced from low to high', parseRange)
    .addOption(new Option('--frequencies <hz,…>', 'or these frequencies').argParser(parseList).conflicts('hz'))
    .addOption(new Option('--quantity <name>', 'what x is (default: displacement)').choices(QUANTITIES))
    .option('--at <row,…>', 'what to report: rows from 1, or NODE.DIRECTION (default: the largest load)', parsePlaces)
    .option('--csv <file>', 'write x at those rows')
    .option('--out <file>', 'write all of x: on the mesh as .vtu, or its two parts as columns in .mtx, .npy or .csv')
    .option('--plot <file.svg>', 'draw its magnitude and phase')
    .option('--json', 'print a JSON array, with an entry for each frequency and case')
    .option('--rtol <number>', 'the largest relative residual (default: 1e-8)', parseNumber);
  addLabelsFlag(addCoordinatesFlag(addFileFlags(command)))
    .optionsGroup('Options of the real solves with K − σM:')
    .option('--symmetric-rtol <number>', 'their tolerance (default: 1e-3)', parseNumber);
  addSolverFlags(command, { except: ['rtol', 'atol'] }).action(run);
}

/** Without coordinates, the labels tell each row's direction, which is all that a translation needs. */
function directionsOf({ unknowns: { length, labels } }: Loaded): Coordinates {
  const origin = new Float64Array(length);
  if (labels) return { x: origin, y: origin, z: origin, direction: labels.direction };
  throw invalidOption('--base needs the direction of each row. Give them with --dofs or --coordinates.');
}

/** The cases of `--rhs`, each with the load of `--base`. */
async function loadForces(
  { rhs, base }: Flags,
  loaded: Loaded,
  M: CsrMatrix,
  coordinates?: Coordinates,
): Promise<Case[]> {
  const cases = rhs === undefined ? [{ re: new Float64Array(M.rows) }] : (await loadRhs(rhs, loaded)).vectors;
  const inertial = base && baseLoad(checkMatrix(M, 'M'), coordinates ?? directionsOf(loaded), base);
  if (inertial) for (const { re } of cases) axpy(1, inertial, re);
  return cases;
}

/** The largest size that any case has in each row. */
const sizesOf = (cases: Case[]) =>
  cases[0].re.map((_, i) => cases.reduce((most, { re, im }) => Math.max(most, Math.hypot(re[i], im?.[i] ?? 0)), 0));

async function run(source: string, flags: Flags): Promise<void> {
  const {
    mass,
    damping,
    rayleigh,
    rhs,
    hz,
    frequencies,
    lossFactor,
    modalDamping,
    quantity,
    symmetricRtol,
    csv,
    plot,
  } = flags;
  if (!hz && !frequencies)
    throw invalidOption('Give the frequencies, with --hz LOW,HIGH,COUNT or --frequencies 10,20,35.');
  if (rhs === undefined && !flags.base)
    throw invalidOption('Give a load with --rhs, or a motion of the supports with --base.');
  const options = {
    ...solverOptions(flags),
    hz,
    frequencies,
    lossFactor,
    modalDamping,
    quantity,
    symmetricRtol,
  } as ResponseRequest;
  // Mistakes in the flags are reported before a large model is read.
  const { length: count } = responseSettings(options).hz;
  const inputs = inputPaths(source, mass, damping, rhs, flags.dofs, flags.coordinates);
  checkShapesFile(flags, inputs);
  if (csv !== undefined) checkOutput(csv, [...inputs, ...inputPaths(flags.out)]);
  if (plot !== undefined) checkOutput(plot, [...inputs, ...inputPaths(flags.out, csv)]);
  const symmetry = 'symmetric' as const;
  const C = damping === undefined ? undefined : { source: damping, symmetry };
  const loaded = await loadMatrices({ K: { source, symmetry }, M: { source: mass, symmetry }, C }, flags);
  const placement = await loadPlacement(flags.coordinates, loaded);
  const structure = { ...loaded.matrices, coordinates: placement?.coordinates };
  const cases = await loadForces(flags, loaded, structure.M, structure.coordinates);
  const probes = probesAt(flags.at, loaded.unknowns, sizesOf(cases));
  const writeShapes = shapesWriter(flags, loaded, placement);
  if (rayleigh) structure.C = add(rayleigh[0], structure.M, rayleigh[1], structure.K);

  const reports: Report[] = [];
  const shapes: Shape[] = [];
  const finished = () => Math.floor(reports.length / cases.length);
  const onProgress = ({ fraction, symmetricSolves }: ResponseProgress) =>
    showProgress('frequencies', fraction, `${finished()} of ${count}, ${symmetricSolves} real solves`);
  showProgress('setting up');
  try {
    for await (const response of frequencyResponse(structure, cases, { ...options, onProgress })) {
      const name = shapeName(
        response.case ? `case ${response.case}, response` : 'response',
        finished(),
        count,
        response.hz,
      );
      if (flags.out !== undefined) shapes.push({ name, ...response.x, facts: { frequency: response.hz } });
      reports.push(reportOf(response, probes));
    }
  } finally {
    clearProgress();
  }
  console.log(flags.json ? json(reports) : summary(reports));
  const note = flags.json && roundingNote(reports);
  if (note) tell(note);
  if (csv !== undefined) await replaceFile(csv, table(reports));
  if (plot !== undefined) await replaceFile(plot, figure(reports, source, quantity));
  await writeShapes(shapes);
  if (reports.some(({ status }) => status !== 'converged')) process.exitCode = 1;
}
