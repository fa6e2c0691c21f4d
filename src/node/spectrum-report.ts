// The forms in which `squeal` and `merge` report the speeds of a sweep.
import { type Command, Option } from 'commander';
import { growthSvg } from '../plot/growth.js';
import { spectrumSvg } from '../plot/spectrum.js';
import type { Eigenpair, Spectrum } from '../quadratic/types.js';
import { invalidOption } from '../solver/options.js';
import { wrapped } from './columns.js';
import { checkOutput, replaceFile } from './files.js';
import { asJson, inFlags } from './flag-words.js';

/** A speed's result without the vectors, which a long sweep could not keep. */
export type SpeedReport = Omit<Spectrum, 'eigenvalues'> & { eigenvalues: Omit<Eigenpair, 'vector'>[] };

export function reportOf({ omega, eigenvalues, ...rest }: Spectrum): SpeedReport {
  return { omega, eigenvalues: eigenvalues.map(({ vector: _, ...value }) => value), ...rest };
}

const HEADINGS = ['growth rate Re λ', 'Im λ', 'frequency (Hz)', 'backward error'];
const row = (cells: string[]) => cells.map((cell) => cell.padStart(17)).join('');

function speedTable({ omega, eigenvalues, message }: SpeedReport): string {
  const count = `${eigenvalues.length} eigenvalue${eigenvalues.length === 1 ? '' : 's'}`;
  const unstable = eigenvalues.filter((value) => value.unstable).length;
  const lines = eigenvalues.map(({ re, im, frequency, residual, unstable }) => {
    const digits = [re, im, frequency].map((value) => (value === 0 ? '0' : value.toPrecision(8)));
    return `${row([...digits, residual.toExponential(1)])}${unstable ? '  UNSTABLE' : ''}`;
  });
  const title = `Ω = ${Number(omega.toPrecision(8))}: ${count}, ${unstable} unstable. ${inFlags(message)}`;
  return [wrapped(title), ...(lines.length > 0 ? [row(HEADINGS), ...lines] : [])].join('\n');
}

function sweepCsv(speeds: SpeedReport[]): string {
  const lines = speeds.flatMap(({ omega, eigenvalues, covered }) =>
    eigenvalues.map(({ re, im, frequency, residual, unstable }) =>
      [omega, re, im, frequency, residual, unstable, covered].join(),
    ),
  );
  return `${['omega,re,im,frequency,residual,unstable,covered', ...lines].join('\n')}\n`;
}

const PLOTS = { plane: spectrumSvg, growth: growthSvg };

export interface ReportFlags {
  csv?: string;
  plot?: string;
  plotKind?: keyof typeof PLOTS;
  json?: boolean;
}

export function addReportFlags(command: Command): Command {
  const kind = 'the complex plane, or growth rate against speed (default: plane)';
  return command
    .option('--csv <file>', 'write the eigenvalues')
    .option('--plot <file.svg>', 'draw them')
    .addOption(new Option('--plot-kind <name>', kind).choices(Object.keys(PLOTS)))
    .option('--json', 'print a JSON array, with one line for each speed');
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
