import { existsSync } from 'node:fs';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { sweepSettings } from '../../quadratic/options.js';
import { pointsOf } from '../../quadratic/sweep/points.js';
import { type Region, SWEEP_ROUTES, type SweepOptions } from '../../quadratic/types.js';
import { invalidOption } from '../../solver/options.js';
import { checkOutput } from '../files.js';
import { addSolverFlags, parseNumber, solverOptions } from '../flags.js';
import { addCoordinatesFlag, addLabelsFlag, dofsOption, inputPaths, triangleOption } from '../load.js';
import { type ModelFlags, openModel, type SummedModel } from '../model-file.js';
import { difference, digestOf, isCount, MAX_PARTS, readPart, writePart } from '../part-file.js';
import { evenlySpaced } from '../ranges.js';
import { checkShapesFile, isVtu, type ShapeFlags, shapesWriter } from '../shapes.js';
import { type Job, sweepsOf } from '../shares.js';
import {
  addReportFlags,
  checkReportFiles,
  numberedModes,
  Printer,
  type ReportFlags,
  type SignedReport,
} from '../spectrum-report.js';
import { runSweeps } from '../sweeps.js';
import { tell } from '../terminal.js';

interface Flags
  extends ReportFlags,
    ModelFlags,
    ShapeFlags,
    Pick<SweepOptions, 'omega' | 'sweep' | 'region' | 'route' | 'symmetricRtol' | 'maxShifts'> {
  part?: [index: number, count: number];
  bands?: number;
}

function parseSweep(text: string, earlier: Record<string, number[]> = {}): Record<string, number[]> {
  const [, name, list] = /^\s*([^=\s]+)\s*=(.*)$/.exec(text) ?? [];
  const words = list?.split(',') ?? [];
  if (words.length !== 1 && words.length !== 3) {
    throw new InvalidArgumentError('It must be NAME=LOW,HIGH,COUNT, such as mu=0,0.6,13, or NAME=VALUE.');
  }
  if (Object.hasOwn(earlier, name)) throw new InvalidArgumentError(`${name} is swept already.`);
  const numbers = words.map((word) => parseNumber(word));
  // Rounded, so that a step of 0.05 gives 0.15 and not its neighbour.
  return {
    ...earlier,
    [name]: words.length === 1 ? numbers : evenlySpaced(numbers, 'value').map((value) => Number(value.toPrecision(15))),
  };
}

function parseSpeeds(text: string, earlier: number[] = []): number[] {
  const speeds = text.split(',').map((word) => {
    const [, multiple] = /^\s*(.*?)(?:pi|π)\s*$/i.exec(word) ?? [];
    return multiple === undefined ? parseNumber(word) : Math.PI * parseNumber(multiple || '1');
  });
  return [...earlier, ...speeds];
}

function parseRegion(text: string): Region {
  const words = text.split(',');
  if (words.length !== 4) throw new InvalidArgumentError('It must be four numbers: reMin,reMax,imMin,imMax.');
  const [reMin, reMax, imMin, imMax] = words.map((word) => parseNumber(word));
  return { reMin, reMax, imMin, imMax };
}

function parsePart(text: string): number[] {
  const [index, count] = (/^(\d+)\/(\d+)$/.exec(text) ?? []).slice(1).map(Number);
  if (isCount(index) && isCount(count) && index <= count) return [index, count];
  throw new InvalidArgumentError(`It must be I/N with 1 ≤ I ≤ N ≤ ${MAX_PARTS}, such as 3/8.`);
}

function parseBands(text: string): number {
  if (isCount(parseNumber(text))) return Number(text);
  throw new InvalidArgumentError(`It must be a whole number from 1 to ${MAX_PARTS}.`);
}

export function addSqueal(program: Command): void {
  const command = program
    .command('squeal')
    .description('find the eigenvalues of a brake model in a rectangle, at each speed and value of its parameters')
    .argument('<model>', 'a model.json, or gallery:brake[:SIZE]')
    .option('--omega <Ω,…>', "the disc's angular speeds, such as 6.5,4pi (default: the model's omegaRef)", parseSpeeds)
    .option('--sweep <name=low,high,count>', 'vary a parameter of the model, such as mu=0,0.6,13', parseSweep)
    .requiredOption('--region <reMin,reMax,imMin,imMax>', 'the rectangle of the complex plane', parseRegion);
  addReportFlags(command).option(
    '--out <file>',
    "write the unstable shapes, as .vtu, .mtx, .npy or .csv; with --part, the share's file",
  );
  addLabelsFlag(addCoordinatesFlag(command))
    .addOption(dofsOption())
    .addOption(triangleOption())
    .addOption(new Option('--route <name>', 'how the region is searched (default: projection)').choices(SWEEP_ROUTES))
    .option('--rtol <number>', 'the largest backward error of an eigenpair (default: 1e-10)', parseNumber)
    .option('--max-shifts <number>', 'the most shifts for one speed (default: 200)', parseNumber)
    .optionsGroup('To spread a sweep over machines, whose parts `merge` joins:')
    .addOption(
      new Option('--part <I/N>', 'do share I of N, unless its file is there already')
        .argParser(parsePart)
        .conflicts(['csv', 'plot', 'labels']),
    )
    .option('--bands <number>', 'also cut the region by Im λ (default: as few as give each part work)', parseBands)
    .optionsGroup('Options of the real solves with KE − σM:')
    .option('--symmetric-rtol <number>', 'their tolerance (default: 1e-3)', parseNumber);
  addSolverFlags(command, { except: ['rtol', 'atol'] }).action(run);
}

/** The results that `path` holds already, if they cover their share. A file that is not this part is not replaced. */
async function finished(path: string, job: Job, part: number): Promise<SignedReport[] | undefined> {
  if (!existsSync(path)) return undefined;
  const found = await readPart(path);
  const origin = difference(found.job, job);
  if (origin || found.part !== part) {
    throw invalidOption(
      `${path} holds ${origin ? `a part from ${origin}` : `part ${found.part}`}. Remove it, or choose another name.`,
    );
  }
  return found.results.every(({ covered }) => covered) ? found.results : undefined;
}

async function runPart(
  source: string,
  model: SummedModel,
  options: SweepOptions,
  flags: Flags,
  [part, parts]: number[],
  out: string,
): Promise<void> {
  const settings = sweepSettings(options);
  const points = pointsOf(model, settings);
  const job: Job = {
    model: digestOf(model),
    omega: points.map(({ omega }) => omega),
    parameters: points[0].parameters && points.map(({ parameters = {} }) => parameters),
    region: options.region,
    rtol: settings.rtol,
    bands: flags.bands ?? Math.ceil(parts / points.length),
    parts,
  };
  const earlier = await finished(out, job, part);
  if (earlier) {
    tell(`Part ${part} of ${parts} is already done: skipped.`);
    return new Printer(flags).printAll(numberedModes(earlier));
  }
  const shares = sweepsOf(job, part).map(({ first, omega, region }) => ({
    options: { ...options, region },
    first,
    count: omega.length,
  }));
  await writePart(out, {
    source,
    job,
    part,
    results: (await runSweeps(source, model, shares, { json: flags.json })).results,
  });
}

async function run(source: string, flags: Flags): Promise<void> {
  const { omega, sweep, region, route, symmetricRtol, maxShifts, out, part } = flags;
  const options = { ...solverOptions(flags), omega, sweep, region, route, symmetricRtol, maxShifts } as SweepOptions;
  // Mistakes in the flags are reported before a large model is read.
  const settings = sweepSettings(options);
  if (part && (out === undefined || isVtu(out)))
    throw invalidOption('--part needs --out with the name of its JSON file, which holds no shapes.');
  if (!part && /\.json$/i.test(out ?? '')) throw invalidOption('--part and --out FILE.json go together.');
  if (flags.bands && !part) throw invalidOption('--bands needs --part.');
  const { paths, load } = await openModel(source, flags);
  if (!part) checkShapesFile(flags, paths);
  else if (out !== undefined) checkOutput(out, paths);
  checkReportFiles(flags, [...paths, ...inputPaths(out)]);
  const { model, loaded, placement } = await load();
  if (part && out !== undefined) return runPart(source, model, options, flags, part, out);
  const writeShapes = shapesWriter(flags, loaded, placement);
  const whole = { options, first: 0, count: pointsOf(model, settings).length };
  await writeShapes((await runSweeps(source, model, [whole], flags)).shapes);
}
