// What goes to standard error: a progress bar, and remarks. In a log there is no bar, and each remark is one line.
import type { Progress } from '../solver/types.js';
import { WIDTH, wrapped } from './columns.js';
import { inFlags } from './flag-words.js';

const BAR_WIDTH = 24;
const REDRAW_MS = 80;
const ERASE = '\r\x1b[2K';

const columns = () => Math.min(process.stderr.columns || WIDTH, WIDTH);

/** What the bar shows now. */
let drawn: { at: number; task: string } | undefined;

/** Redraws the bar in place. `fraction` is from 0 to 1, and `detail` is what changes while the task goes on. */
export function showProgress(task: string, fraction = 0, detail?: string): void {
  const at = performance.now();
  if (!process.stderr.isTTY || (drawn?.task === task && at < drawn.at + REDRAW_MS)) return;
  drawn = { at, task };
  const filled = Math.round(BAR_WIDTH * Math.min(1, Math.max(0, fraction || 0)));
  const line = `[${'█'.repeat(filled).padEnd(BAR_WIDTH, '·')}] ${task}${detail ? `: ${detail}` : ''}`;
  process.stderr.write(ERASE + line.slice(0, columns() - 1));
}

/** Erases the bar. Call it before printing to standard output. */
export function clearProgress(): void {
  if (drawn) process.stderr.write(ERASE);
  drawn = undefined;
}

/** An `onProgress` listener for a solve. While it iterates, the bar shows the digits gained on the way to `rtol`. */
export function solveProgress(rtol = 1e-8): (progress: Progress) => void {
  return ({ stage, method, iterations, residual, done }) => {
    if (done !== undefined) return showProgress('factorising', done, `${Math.floor(100 * done)}%`);
    if (stage !== 'iterate') return showProgress(stage === 'factor' ? 'setting up' : 'finding the negative subspace');
    const digits = Math.log(residual) / Math.log(Math.max(rtol, 1e-16));
    showProgress(method, digits, `iteration ${iterations}, residual ${residual.toExponential(1)}`);
  };
}

/** Prints a note, a warning or an error. */
export function tell(message: string): void {
  const text = inFlags(message);
  clearProgress();
  console.error(process.stderr.isTTY ? wrapped(text, 2, columns()) : text);
}
