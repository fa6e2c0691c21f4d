// Wires the controls to the Worker and the pictures.
import { numberLabel } from '../../src/plot/scale.js';
import { Activity } from './activity.js';
import { offerBenchmark } from './benchmark.js';
import { inWorker } from './client.js';
import { count, find } from './dom.js';
import { chosenProblem, chosenSettings, form, watchProblem } from './form.js';
import type { Adapter, Problem, Summary } from './protocol.js';
import { solveWithEach } from './solving.js';
import { clearAnswer, showMode } from './view/answer.js';
import { resetChart } from './view/chart.js';
import { showMatrix } from './view/matrix.js';
import { clearResults } from './view/results.js';

const solving = new Activity('solve');
const searching = new Activity('mode');
/** The problem on show, once it has loaded. */
let shown: { problem: Problem; summary: Summary } | undefined;

function showAdapter(adapter?: Adapter): void {
  const badge = find('p', '#adapter');
  badge.dataset.kind = adapter ? (adapter.software ? 'software' : 'hardware') : 'none';
  badge.textContent = adapter
    ? `WebGPU: ${adapter.name}${adapter.software ? ', a software adapter' : ''}`
    : 'WebGPU is not available here, so the CPU does the work';
  find('option', '#backend [value=webgpu]').disabled = !adapter;
  if (!adapter) find('select', '#backend').value = 'cpu';
  offerBenchmark(adapter);
}

async function load(problem: Problem, signal: AbortSignal) {
  solving.say(problem.source.kind === 'file' ? 'Reading…' : 'Building the matrix…');
  const summary = await inWorker('summarize', problem, signal);
  signal.throwIfAborted();
  showMatrix(summary);
  clearAnswer(summary);
  shown = { problem, summary };
  return shown;
}

async function changeProblem(signal: AbortSignal): Promise<string> {
  shown = undefined;
  showMatrix();
  clearAnswer();
  clearResults();
  resetChart([], chosenSettings().rtol);
  searching.say('');
  const problem = chosenProblem();
  if (typeof problem === 'string') return problem;
  await load(problem, signal);
  return 'Ready.';
}

async function solve(signal: AbortSignal): Promise<string> {
  const chosen = chosenProblem();
  if (typeof chosen === 'string') throw new Error(chosen);
  const { problem, summary } = shown ?? (await load(chosen, signal));
  searching.say('');
  return solveWithEach(problem, summary, solving, signal);
}

async function findMode(signal: AbortSignal): Promise<string> {
  const [source, disc] = [shown?.problem.source, shown?.summary.disc];
  if (source?.kind !== 'brake' || !disc) return '';
  searching.say('Searching for eigenvalues…');
  const found = await inWorker('mode', { size: source.size, backend: chosenSettings().backend }, signal, (at) =>
    searching.say(`Searching for eigenvalues: ${10 * Math.floor(10 * at.fraction)}% of the region…`),
  );
  if (!found) return 'On this mesh no mode in the region is unstable.';
  const { omega, mode } = found;
  showMode(disc, mode.vector);
  const lambda = `${numberLabel(mode.re, 3)} + ${numberLabel(mode.im, 5)}i`;
  return `At ${numberLabel(omega, 3)} rad/s the disc squeals at ${count(Math.round(mode.frequency))} Hz: λ = ${lambda}.`;
}

inWorker('adapter', undefined).then(showAdapter, () => showAdapter());
watchProblem(
  () => solving.run(changeProblem),
  (reason) => solving.say('', reason),
);
searching.onStart(() => searching.run(findMode));
form.addEventListener('submit', (event) => {
  event.preventDefault();
  solving.run(solve);
});
