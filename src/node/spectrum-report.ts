// The forms in which `squeal` and `merge` report the speeds of a sweep.
import { type Command, Option } from 'commander';
import { campbellSvg, growthSvg } from '../plot/branches.js';
import { coordinatesOf, spectrumSvg } from '../plot/spectrum.js';
import type { Point } from '../quadratic/sweep/points.js';
import { type Signature, Tracker } from '../quadratic/sweep/tracking.js';
import type { Eigenpair, Spectrum } from '../quadratic/types.js';
import { invalidOption } from '../solver/options.js';
import { wrapped } from './columns.js';
import { checkOutput, replaceFile } from './files.js';
import { asJson, inFlags } from './flag-words.js';

type Report<Value> = Omit<Spectrum, 'eigenvalues'> & { eigenvalues: Value[] };

/** A point's result without the vectors, which a long sweep could not keep. */
export type SpeedReport = Report<Omit<Eigenpair, 'vector'>>;

/** As a part's file holds it. Its modes are numbered once the parts are joined. Older files have no signatures. */
export type SignedReport = Report<Omit<Eigenpair, 'vector' | 'mode'> & { signature?: Signature }>;

export const withoutVectors = <Value extends { vector: unknown }>(
  spectrum: Report<Value>,
): Report<Omit<Value, 'vector'>> => ({
  ...spectrum,
  eigenvalues: spectrum.eigenvalues.map(({ vector: _, ...value }) => value),
});

export function numberedModes(reports: SignedReport[]): SpeedReport[] {
  const tracker = new Tracker();
  return reports.map((report) => tracker.numbered(report));
}

/** Such as "Ω = 5, mu = 0.1". */
export const pointName = (point: Point) =>
  coordinatesOf(point)
    .map(([name, value]) => `${name} = ${Number(value.toPrecision(8))}`)
    .join(', ');

const HEADINGS = ['growth rate Re λ', 'Im λ', 'frequency (Hz)', 'backward error'];
const row = (mode: string, cells: string[]) =>
  mode.padStart(4) + cells.map((cell, k) => cell.padStart(k === 0 ? 18 : 16)).join('');

function speedTable({ eigenvalues, message, ...point }: SpeedReport): string {
  const count = `${eigenvalues.length} eigenvalue${eigenvalues.length === 1 ? '' : 's'}`;
  const unstable = eigenvalues.filter((value) => value.unstable).length;
  const lines = eigenvalues.map(({ re, im, frequency, residual, unstable, mode }) => {
    const digits = [re, im, frequency].map((value) => (value === 0 ? '0' : value.toPrecision(8)));
    return `${row(`${mode}`, [...digits, residual.toExponential(1)])}${unstable ? '  UNSTABLE' : ''}`;
  });
  const title = `${pointName(point)}: ${count}, ${unstable} unstable. ${inFlags(message)}`;
  return [wrapped(title), ...(lines.length > 0 ? [row('mode', HEADINGS), ...lines] : [])].join('\n');
}

function sweepCsv(speeds: SpeedReport[]): string {
  const names = Object.keys(speeds[0]?.parameters ?? {});
  const columns = [
    'omega',
    're',
    'im',
    'frequency',
    'residual',
    'unstable',
    'covered',
    ...(names.length > 0 ? ['mode', ...names] : []),
  ];
  const lines = speeds.flatMap(({ omega, parameters, eigenvalues, covered }) =>
    eigenvalues.map((value) => {
      const cells: Record<string, unknown> = { ...value, omega, covered, ...parameters };
      return columns.map((name) => cells[name]);
    }),
  );
  return `${[columns, ...lines].join('\n')}\n`;
}

const PLOTS = { plane: spectrumSvg, growth: growthSvg, campbell: campbellSvg };

export interface ReportFlags {
  csv?: string;
  plot?: string;
  plotKind?: keyof typeof PLOTS;
  json?: boolean;
}

export function addReportFlags(command: Command): Command {
  const kind = "the complex plane, or each mode's growth rate or frequency along the sweep (default: plane)";
  return command
    .option('--csv <file>', 'write the eigenvalues')
    .option('--plot <file.svg>', 'draw them')
    .addOption(new Option('--plot-kind <name>', kind).choices(Object.keys(PLOTS)))
    .option('--json', 'print a JSON array, with one line for each point');
}

export function checkReportFiles({ csv, plot, plotKind }: ReportFlags, inputs: string[]): void {
  if (plotKind && plot === undefined) throw invalidOption('--plot-kind needs --plot.');
  if (csv !== undefined) checkOutput(csv, inputs);
  if (plot !== undefined) checkOutput(plot, csv === undefined ? inputs : [...inputs, csv]);
}

export async function writeReports(speeds: SpeedReport[], title: string, flags: ReportFlags): Promise<void> {
  const { csv, plot, plotKind = 'plane' } = flags;
  if (csv !== undefined) await replaceFile(csv, sweepCsv(speeds));
  if (plot !== undefined) await replaceFile(plot, PLOTS[plotKind](speeds, title));
}

/** Prints speeds as they come. One that is not covered sets the exit status. */
export class Printer {
  private first = true;

  constructor(private readonly flags: ReportFlags) {}

  print(speed: SpeedReport): void {
    const [opening, between] = this.flags.json ? ['[', ','] : ['', '\n'];
    console.log((this.first ? opening : between) + (this.flags.json ? asJson(speed) : speedTable(speed)));
    this.first = false;
    if (!speed.covered) process.exitCode = 1;
  }

  printAll(speeds: SpeedReport[]): void {
    for (const speed of speeds) this.print(speed);
    this.end();
  }

  end(): void {
    if (this.flags.json && !this.first) console.log(']');
  }
}
