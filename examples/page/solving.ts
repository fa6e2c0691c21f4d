// Runs the chosen methods one after another, and shows each as it goes.
import type { SolveResult } from '../../src/index.js';
import { shapeName } from '../../src/io/model/vtu.js';
import type { Case } from '../../src/io/read.js';
import type { Activity } from './activity.js';
import { inWorker } from './client.js';
import { find } from './dom.js';
import { downloadButtons } from './download.js';
import { chosenMethods, chosenSettings } from './form.js';
import { METHOD_NAMES } from './methods.js';
import type { Problem, Settings, Summary } from './protocol.js';
import { clearAnswer, showAnswer } from './view/answer.js';
import { completeCurve, extendCurve, resetChart } from './view/chart.js';
import { clearResults, Row } from './view/results.js';

/** Of several right-hand sides, the one that a row reports: one that failed if any did, with the largest residual. */
function worstOf(results: SolveResult<Case>[]): SolveResult<Case> {
  const failed = results.filter(({ status }) => status !== 'converged');
  return (failed.length > 0 ? failed : results).reduce((a, b) => (b.residual > a.residual ? b : a));
}

/** Fills one row and one curve. A method that refuses the matrix gives no results, and the others still run. */
async function runMethod(row: Row, problem: Problem, summary: Summary, settings: Settings, signal: AbortSignal) {
  const { method } = row;
  try {
    const results = await inWorker('solve', { problem, settings }, signal, (progress) => {
      row.advance(progress);
      extendCurve(method, progress.iterations, progress.residual);
    });
    const worst = worstOf(results);
    const columns = results.map(({ x }) => x);
    const converged = worst.status === 'converged';
    const shapes = columns.map((x, k) => ({ name: shapeName('solution', k, columns.length), ...x }));
    row.finish(worst, downloadButtons({ what: 'x', stem: `x-${method}`, shapes, converged }, summary));
    completeCurve(method, worst.historyIterations, worst.history);
    return { worst, columns };
  } catch (error) {
    if (signal.aborted) row.end('aborted');
    else row.end('refused', (error as Error).message);
    return undefined;
  }
}

export async function solveWithEach(problem: Problem, summary: Summary, activity: Activity, signal: AbortSignal) {
  const methods = chosenMethods();
  const settings = chosenSettings();
  if (methods.length === 0) throw new Error('Choose at least one method.');
  clearResults();
  clearAnswer(summary);
  resetChart(methods, settings.rtol);
  find('div', '#chart').scrollIntoView({ block: 'nearest' });
  let best: SolveResult<Case> | undefined;
  let converged = 0;
  for (const row of methods.map((method) => new Row(method))) {
    const name = METHOD_NAMES[row.method];
    if (!signal.aborted) activity.say(`Running ${name}…`);
    const outcome = await runMethod(row, problem, summary, { ...settings, method: row.method }, signal);
    if (!outcome) continue;
    const { worst, columns } = outcome;
    if (worst.status === 'converged') converged++;
    if (worst.iterations === 0 && worst.status !== 'converged') continue;
    if (best && worstOf([best, worst]) === worst) continue;
    best = worst;
    const caveats = [
      columns[0].im && 'real part',
      columns.length > 1 && 'first column',
      worst.status !== 'converged' && 'not converged',
    ];
    showAnswer(
      summary,
      columns[0].re,
      [row.method === 'auto' ? 'by the automatic method' : `by ${name}`, ...caveats].filter(Boolean).join(', '),
    );
  }
  signal.throwIfAborted();
  return `${converged} of ${methods.length} converged.`;
}
