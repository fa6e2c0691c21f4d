// Runs the sweeps of `squeal`, and reports each point as soon as it is found.
import { shapeName } from '../io/model/vtu.js';
import { spectraOf } from '../quadratic/sweep/sweep.js';
import { Tracker } from '../quadratic/sweep/tracking.js';
import type { ModelInput, Spectrum, SweepOptions, SweepProgress } from '../quadratic/types.js';
import type { Shape, ShapeFlags } from './shapes.js';
import {
  Printer,
  pointName,
  type ReportFlags,
  type SignedReport,
  type SpeedReport,
  withoutVectors,
  writeReports,
} from './spectrum-report.js';
import { clearProgress, showProgress } from './terminal.js';

/** So many points of a sweep, from the one with the index `first`. */
export interface Share {
  options: SweepOptions;
  first: number;
  count: number;
}

/** Runs `work` with a signal that fires at the first interrupt. A second one ends the process at once. */
async function interruptible(work: (signal: AbortSignal) => Promise<void>): Promise<void> {
  const controller = new AbortController();
  const abort = () => controller.abort();
  process.once('SIGINT', abort).once('SIGTERM', abort);
  await work(controller.signal).finally(() => process.off('SIGINT', abort).off('SIGTERM', abort));
}

function unstableShapes(spectrum: Spectrum, k: number, total: number): Shape[] {
  const { omega, parameters, eigenvalues } = spectrum;
  return eigenvalues
    .filter(({ unstable }) => unstable)
    .map(({ mode, re, frequency, vector }) => ({
      name: `${shapeName('point', k, total)} (${pointName(spectrum)}) ${shapeName('mode', mode - 1, 1, frequency)}`,
      ...vector,
      facts: { ...parameters, omega, mode, re, frequency },
    }));
}

/** The CSV and the plot are brought up to date after each point. The unstable shapes are kept only for `--out`. */
export async function runSweeps(source: string, model: ModelInput, shares: Share[], flags: ReportFlags & ShapeFlags) {
  const [results, speeds, shapes]: [SignedReport[], SpeedReport[], Shape[]] = [[], [], []];
  const total = shares.reduce((sum, { count }) => sum + count, 0);
  const [printer, tracker] = [new Printer(flags), new Tracker()];
  const onProgress = ({ fraction, symmetricSolves }: SweepProgress) =>
    showProgress(
      `point ${speeds.length + 1} of ${total}`,
      (speeds.length + fraction) / total,
      `${symmetricSolves} real solves`,
    );
  showProgress('setting up');
  await interruptible(async (signal) => {
    for (const { options, first, count } of shares) {
      for await (const signed of spectraOf(model, { ...options, signal, onProgress }, first, first + count)) {
        clearProgress();
        const spectrum = tracker.numbered(signed);
        if (flags.out !== undefined) shapes.push(...unstableShapes(spectrum, speeds.length, total));
        results.push(withoutVectors(signed));
        speeds.push(withoutVectors(spectrum));
        printer.print(speeds[speeds.length - 1]);
        await writeReports(speeds, source, flags);
      }
    }
  }).finally(() => {
    clearProgress();
    printer.end();
  });
  return { results, shapes };
}
