// The table under the chart: a row for each method, which is also the chart's legend.
import type { Method, Progress, SolveResult, Status } from '../../../src/index.js';
import { count, create, find } from '../dom.js';
import { METHOD_NAMES, PRECONDITIONER_NAMES, swatch } from '../methods.js';

type Tone = 'good' | 'warn' | 'bad' | 'plain';

const STAGES: Record<Progress['stage'], string> = {
  factor: 'Factoring…',
  subspace: 'Subspace…',
  iterate: 'Iterating…',
};
const ENDINGS: Record<Status, [string, Tone]> = {
  converged: ['Converged', 'good'],
  'max-iterations': ['Hit the limit', 'warn'],
  stagnated: ['Stagnated', 'warn'],
  breakdown: ['Broke down', 'bad'],
  aborted: ['Cancelled', 'plain'],
};

/** A residual is shown to two digits. */
const VISIBLY_MORE = 1.1;

const table = find('table', '#results');
const duration = (seconds: number) => (seconds < 1 ? `${Math.ceil(1000 * seconds)} ms` : `${seconds.toFixed(1)} s`);

/** What really ran. */
function details(asked: Method, result: SolveResult<unknown>): string {
  const { method, preconditioner, description, factor, backend, negativeCount, outerIterations } = result;
  const posesAsIldl = preconditioner === 'ildl' && factor?.precision !== undefined;
  const names = [
    asked !== method && METHOD_NAMES[method],
    preconditioner !== 'none' && preconditioner !== 'user' && PRECONDITIONER_NAMES[preconditioner],
  ];
  return [
    ...(posesAsIldl ? [description[0].toUpperCase() + description.slice(1)] : names),
    backend === 'cpu' ? 'CPU' : 'WebGPU',
    negativeCount !== undefined && `${count(negativeCount)} negative λ`,
    outerIterations !== undefined && `${count(outerIterations)} outer ${outerIterations === 1 ? 'step' : 'steps'}`,
  ]
    .filter(Boolean)
    .join(' · ');
}

/** What was given up on the way, which explains the kinks in a curve; why a solve failed; and any warning. */
function remarks({ attempts, status, message, residual, history }: SolveResult<unknown>): string {
  const tried = attempts.slice(0, -1).map((step) => `${step.description} (${step.outcome})`);
  const failed = status !== 'converged' && status !== 'aborted';
  // The first sentence of a success says no more than the row.
  const said = failed ? message : message.replace(/^.*?\.( |$)/, '');
  const wasBetter = status !== 'converged' && (history.at(-1) ?? 0) > VISIBLY_MORE * residual;
  return [
    tried.length > 0 && `Tried first: ${tried.join('; ')}.`,
    said,
    wasBetter && 'The residual here is that of the best x, which was kept; the curve ends at the last.',
  ]
    .filter(Boolean)
    .join(' ');
}

export class Row {
  private readonly body: HTMLTableSectionElement;
  private readonly detail = create('small', { class: 'detail' });
  private readonly status = create('td', { 'data-tone': 'plain' }, 'Waiting');
  private readonly iterations = create('td', { class: 'number', 'data-label': 'Iterations' });
  private readonly residual = create('td', { class: 'number', 'data-label': 'Residual' });
  private readonly time = create('td', { class: 'number', 'data-label': 'Time' });
  private readonly answer = create('td', { class: 'number download' });

  constructor(readonly method: Method) {
    const title = create('span', { class: 'name' }, swatch(method), METHOD_NAMES[method]);
    const name = create('th', { scope: 'row' }, title, ' ', this.detail);
    const cells = [name, this.status, this.iterations, this.residual, this.time, this.answer];
    this.body = create('tbody', { 'data-method': method }, create('tr', {}, ...cells));
    table.append(this.body);
    table.hidden = false;
  }

  advance({ stage, iterations, residual, done }: Progress): void {
    this.status.textContent = done === undefined ? STAGES[stage] : `${STAGES[stage]} ${Math.floor(100 * done)}%`;
    if (stage === 'iterate') this.setFigures(iterations, residual);
  }

  finish(result: SolveResult<unknown>, downloads: HTMLButtonElement[]): void {
    this.end(result.status, remarks(result));
    this.setFigures(result.iterations, result.residual);
    this.detail.textContent = details(this.method, result);
    this.time.textContent = duration(result.seconds.total);
    for (const download of downloads) download.ariaLabel = `${download.textContent} from ${METHOD_NAMES[this.method]}`;
    this.answer.append(...downloads);
  }

  end(status: Status | 'refused', note = ''): void {
    [this.status.textContent, this.status.dataset.tone] = status === 'refused' ? ['Refused', 'bad'] : ENDINGS[status];
    if (note) this.body.append(create('tr', { class: 'note' }, create('td', { colspan: '6' }, note)));
  }

  private setFigures(iterations: number, residual: number): void {
    this.iterations.textContent = count(iterations);
    this.residual.textContent = residual.toExponential(1);
  }
}

export function clearResults(): void {
  for (const body of [...table.tBodies]) body.remove();
  table.hidden = true;
}
