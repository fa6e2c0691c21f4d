import { existsSync } from 'node:fs';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { sweepSettings } from '../../quadratic/options.js';
import { sweep } from '../../quadratic/sweep/sweep.js';
import { type Model, type Region, SWEEP_ROUTES, type SweepOptions, type SweepProgress } from '../../quadratic/types.js';
import { invalidOption } from '../../solver/options.js';
import { checkOutput } from '../files.js';
import { addSolverFlags, parseNumber, solverOptions } from '../flags.js';
import { type FileFlags, triangleOption } from '../load.js';
import { openModel } from '../model-file.js';
import { difference, digestOf, isCount, MAX_PARTS, readPart, writePart } from '../part-file.js';
import { type Job, sweepsOf } from '../shares.js';
import {
  addReportFlags,
  checkReportFiles,
  Printer,
  type ReportFlags,
  reportOf,
  type SpeedReport,
  writeReports,
} from '../spectrum-report.js';
import { clearProgress, showProgress, tell } from '../terminal.js';

interface Flags
  extends ReportFlags,
    Pick<FileFlags, 'triangle'>,
    Pick<SweepOptions, 'region' | 'route' | 'symmetricRtol' | 'maxShifts'> {
  omega: number[];
  part?: [index: number, count: number];
  bands?: number;
  out?: string;
}

type Sweep = SweepOptions & { omega: number[] };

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
    .description('find the eigenvalues of a brake model in a rectangle, at each speed')
    .argument('<model>', 'a model.json, or gallery:brake[:SIZE]')
    .requiredOption('--omega <Ω,…>', "the disc's angular speeds, such as 6.5,4pi", parseSpeeds)
    .requiredOption('--region <reMin,reMax,imMin,imMax>', 'the rectangle of the complex plane', parseRegion);
  addReportFlags(command)
    .addOption(triangleOption())
    .addOption(new Option('--route <name>', 'how the region is searched (default: projection)').choices(SWEEP_ROUTES))
    .option('--rtol <number>', 'the largest backward error of an eigenpair (default: 1e-10)', parseNumber)
    .option('--max-shifts <number>', 'the most shifts for one speed (default: 200)', parseNumber)
    .optionsGroup('To spread a sweep over machines, whose parts `merge` joins:')
    .addOption(
      new Option('--part <I/N>', 'do share I of N, unless its file is there already')
        .argParser(parsePart)
        .conflicts(['csv', 'plot']),
    )
    .option('--out <file>', "the share's file")
    .option('--bands <number>', 'also cut the region by Im λ (default: as few as give each part work)', parseBands)
    .optionsGroup('Options of the real solves with KE − σM:')
    .option('--symmetric-rtol <number>', 'their tolerance (default: 1e-3)', parseNumber);
  addSolverFlags(command, { except: ['rtol', 'atol'] }).action(run);
}

/** Runs `work` with a signal that fires at the first interrupt. A second one ends the process at once. */
async function interruptible(work: (signal: AbortSignal) => Promise<void>): Promise<void> {
  const controller = new AbortController();
  const abort = () => controller.abort();
  process.once('SIGINT', abort).once('SIGTERM', abort);
  await work(controller.signal).finally(() => process.off('SIGINT', abort).off('SIGTERM', abort));
}

/** Runs the sweeps, and prints each speed and brings the CSV and the plot up to date as soon as it is found. */
async function runSweeps(source: string, model: Model, sweeps: Sweep[], flags: ReportFlags): Promise<SpeedReport[]> {
  const speeds: SpeedReport[] = [];
  const total = sweeps.reduce((sum, { omega }) => sum + omega.length, 0);
  const printer = new Printer(flags);
  const onProgress = ({ fraction, symmetricSolves }: SweepProgress) =>
    showProgress(
      `speed ${speeds.length + 1} of ${total}`,
      (speeds.length + fraction) / total,
      `${symmetricSolves} real solves`,
    );
  showProgress('setting up');
  await interruptible(async (signal) => {
    for (const options of sweeps) {
      for await (const spectrum of sweep(model, { ...options, signal, onProgress })) {
        clearProgress();
        speeds.push(reportOf(spectrum));
        printer.print(speeds[speeds.length - 1]);
        await writeReports(speeds, source, flags);
      }
    }
  }).finally(() => {
    clearProgress();
    printer.end();
  });
  return speeds;
}

/** The results that `path` holds already, if they cover their share. A file that is not this part is not replaced. */
async function finished(path: string, job: Job, part: number): Promise<SpeedReport[] | undefined> {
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

async function run(source: string, flags: Flags): Promise<void> {
  const { omega, region, route, symmetricRtol, maxShifts, out } = flags;
  const options = { ...solverOptions(flags), omega, region, route, symmetricRtol, maxShifts } as Sweep;
  // Mistakes in the flags are reported before a large model is read.
  const { rtol } = sweepSettings(options);
  if (!flags.part !== (out === undefined)) throw invalidOption('--part and --out go together.');
  if (flags.bands && !flags.part) throw invalidOption('--bands needs --part.');
  const { paths, load } = await openModel(source);
  checkReportFiles(flags, paths);
  if (out !== undefined) checkOutput(out, paths);
  const model = await load(flags);
  if (!flags.part || out === undefined) return void (await runSweeps(source, model, [options], flags));

  const [part, parts] = flags.part;
  const job = {
    model: digestOf(model),
    omega,
    region,
    rtol,
    bands: flags.bands ?? Math.ceil(parts / omega.length),
    parts,
  };
  const earlier = await finished(out, job, part);
  if (earlier) {
    tell(`Part ${part} of ${parts} is already done: skipped.`);
    return new Printer(flags).printAll(earlier);
  }
  const sweeps = sweepsOf(job, part).map((share) => ({ ...options, ...share }));
  await writePart(out, { source, job, part, results: await runSweeps(source, model, sweeps, flags) });
}
