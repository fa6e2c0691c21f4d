// The cards for a structure: its natural frequencies, and the brake's squeal.
import type { Modes } from '../../src/index.js';
import { modeShapes } from '../../src/io/model/vtu.js';
import { numberLabel } from '../../src/plot/scale.js';
import { Activity } from './activity.js';
import { inWorker } from './client.js';
import { count, create, find } from './dom.js';
import { downloadButtons } from './download.js';
import { chosenResources } from './form.js';
import type { Growth, Problem, Summary } from './protocol.js';
import { clearAnswer, showShape } from './view/answer.js';
import { drawGrowth } from './view/growth.js';

/** The disc's speeds, in rad/s. */
const SPEEDS = [1, 2, 3, 4, 6, 9, 14, 20];

const listing = new Activity('modes');
const sweeping = new Activity('sweep');
const table = find('table', '#frequencies');
const wanted = find('input', '#mode-count');
const shapes = find('span', '#shapes');

const squealButton = find('button', '#draw-squeal');

/** What has been found, which lasts as long as K and M stay the same. */
let kept: { structure?: number; modes?: Modes } = {};

const reveal = () => find('section', '#answer').scrollIntoView({ block: 'nearest' });
const hertz = (frequency: number) => `${numberLabel(frequency, 6)} Hz`;

function clearModes(): void {
  kept.modes = undefined;
  table.hidden = true;
  table.tBodies[0].replaceChildren();
  shapes.replaceChildren();
}

function drawMode({ frequencies, vectors, converged }: Modes, k: number, summary: Summary): void {
  const label = `Mode ${k + 1}, at ${hertz(frequencies[k])}${converged ? '' : ', not converged'}`;
  showShape(summary, { re: vectors[k], im: new Float64Array() }, label);
}

function listModes(found: Modes, summary: Summary): void {
  const { frequencies, residuals, vectors, converged } = found;
  const rows = frequencies.map((frequency, k) => {
    const button = create('button', { type: 'button', class: 'small', 'aria-label': `Draw mode ${k + 1}` }, 'Draw');
    button.addEventListener('click', () => {
      drawMode(found, k, summary);
      reveal();
    });
    const cells = [hertz(frequency), residuals[k].toExponential(1), button];
    const number = create('th', { scope: 'row' }, String(k + 1));
    return create('tr', {}, number, ...cells.map((cell) => create('td', { class: 'number' }, cell)));
  });
  if (rows.length === 0) return;
  table.tBodies[0].replaceChildren(...rows);
  table.hidden = false;
  shapes.replaceChildren(
    ...downloadButtons({ what: 'shapes', stem: 'modes', shapes: modeShapes(vectors, frequencies), converged }, summary),
  );
}

async function findModes(problem: Problem, summary: Summary, signal: AbortSignal): Promise<string> {
  clearModes();
  clearAnswer(summary);
  listing.say('Searching…');
  const input = { problem, count: Math.min(wanted.valueAsNumber, summary.rows), ...chosenResources() };
  const found = await inWorker('modes', input, signal, (at) => listing.say(`Found ${at.count} of ${at.total}…`));
  signal.throwIfAborted();
  kept.modes = found;
  listModes(found, summary);
  if (found.vectors.length > 0) drawMode(found, 0, summary);
  return `Found ${count(found.vectors.length)}. ${found.message}`;
}

/** Draws the mode that grows fastest at any speed, and says what the sweep found. */
function showSqueal(speeds: Growth[], summary: Summary): string {
  const unstable = speeds.flatMap(({ omega, mode }) => (mode?.unstable ? { omega, ...mode } : []));
  const gaps = speeds.filter(({ covered }) => !covered).length;
  const caveat = gaps > 0 ? ` At ${gaps} speeds the search was incomplete, and may have missed a mode.` : '';
  if (unstable.length === 0) return `On this mesh no mode that was found is unstable.${caveat}`;
  const { omega, frequency, re, im, vector } = unstable.reduce((a, b) => (b.re > a.re ? b : a));
  const draw = () => showShape(summary, vector, `The unstable mode at ${omega} rad/s`);
  squealButton.hidden = false;
  squealButton.onclick = () => {
    draw();
    reveal();
  };
  draw();
  return (
    `Unstable at ${unstable.length} of ${speeds.length} speeds, and most at ${omega} rad/s. There the disc squeals at ` +
    `${count(Math.round(frequency))} Hz: λ = ${numberLabel(re, 3)} + ${numberLabel(im, 5)}i.${caveat}`
  );
}

async function sweepSpeeds(problem: Problem, summary: Summary, signal: AbortSignal): Promise<string> {
  const speeds: Growth[] = [];
  const advance = () => {
    drawGrowth(SPEEDS, speeds);
    sweeping.say(`${speeds.length} of ${SPEEDS.length} speeds searched…`);
  };
  squealButton.hidden = true;
  clearAnswer(summary);
  advance();
  await inWorker('sweep', { problem, omega: SPEEDS, ...chosenResources() }, signal, (speed) => {
    speeds.push(speed);
    advance();
  });
  signal.throwIfAborted();
  return showSqueal(speeds, summary);
}

let shown: { problem: Problem; summary: Summary } | undefined;

/** Shows the cards that suit the problem, and empties them if K or M has changed. */
export function offerVibration(loaded?: typeof shown): void {
  shown = loaded;
  find('div', '#vibration').hidden = !shown?.summary.hasMass;
  find('section', '#squeal').hidden = !shown?.summary.disc;
  if (!shown) return;
  if (kept.structure === shown.problem.structure) {
    // Its labels or its mesh may be new.
    if (kept.modes) listModes(kept.modes, shown.summary);
    return;
  }
  kept = { structure: shown.problem.structure };
  clearModes();
  squealButton.hidden = true;
  drawGrowth(SPEEDS, []);
  for (const activity of [listing, sweeping]) activity.say('');
}

function start(activity: Activity, work: typeof findModes): void {
  activity.run(async (signal) => (shown ? work(shown.problem, shown.summary, signal) : ''));
}

find('form', '#modes').addEventListener('submit', (event) => {
  event.preventDefault();
  start(listing, findModes);
});
sweeping.onStart(() => start(sweeping, sweepSpeeds));
