// Wires the controls to the Worker and the pictures.
import { Activity } from './activity.js';
import { offerBenchmark } from './benchmark.js';
import { inWorker } from './client.js';
import { find } from './dom.js';
import { chosenProblem, chosenSettings, form, offerArrays, watchProblem } from './form.js';
import type { Adapter, Problem, Summary } from './protocol.js';
import { solveWithEach } from './solving.js';
import { offerVibration } from './vibration.js';
import { clearAnswer } from './view/answer.js';
import { resetChart } from './view/chart.js';
import { showMatrix } from './view/matrix.js';
import { clearResults } from './view/results.js';

const solving = new Activity('solve');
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
  const summary = await inWorker('summarize', problem, signal, (arrays) => signal.aborted || offerArrays(arrays));
  signal.throwIfAborted();
  showMatrix(summary);
  clearAnswer(summary);
  shown = { problem, summary };
  offerVibration(shown);
  return shown;
}

async function changeProblem(signal: AbortSignal): Promise<string> {
  showMatrix();
  clearAnswer();
  clearResults();
  resetChart([], chosenSettings().rtol);
  offerVibration();
  const problem = chosenProblem();
  if (typeof problem === 'string') return problem;
  const { notes = [] } = (await load(problem, signal)).summary;
  // On a phone they are far below.
  return notes.some(({ level }) => level === 'warning') ? 'Ready, but see the warnings under “Matrix”.' : 'Ready.';
}

async function solve(signal: AbortSignal): Promise<string> {
  const chosen = chosenProblem();
  if (typeof chosen === 'string') throw new Error(chosen);
  const { problem, summary } = shown ?? (await load(chosen, signal));
  return solveWithEach(problem, summary, solving, signal);
}

find('p', '#threads').dataset.kind = crossOriginIsolated ? 'hardware' : 'software';
find('p', '#threads').textContent = crossOriginIsolated
  ? `CPU: threads on, ${navigator.hardwareConcurrency} ${navigator.hardwareConcurrency > 1 ? 'cores' : 'core'}`
  : 'CPU: one thread, as the page is not cross-origin isolated';
inWorker('adapter', undefined).then(showAdapter, () => showAdapter());
watchProblem(
  () => {
    shown = undefined;
    solving.run(changeProblem, { prelude: true });
  },
  (reason) => solving.say('', reason),
);
form.addEventListener('submit', (event) => {
  event.preventDefault();
  solving.run(solve);
});
