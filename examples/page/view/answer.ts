// Chooses the picture that suits the problem.
import type { ComplexVector } from '../../../src/quadratic/index.js';
import { find } from '../dom.js';
import type { Summary } from '../protocol.js';
import { drawBody } from './body.js';
import { drawDisc } from './disc.js';
import { drawEntries } from './entries.js';
import { drawField } from './field.js';

const PANELS = {
  hint: find('p', '#answer-hint'),
  field: find('div', '#field'),
  disc: find('div', '#disc'),
  entries: find('canvas', '#entries'),
};

function open(name: keyof typeof PANELS, label: string): void {
  for (const panel of Object.values(PANELS)) panel.hidden = panel !== PANELS[name];
  find('p', '#answer-label').textContent = label;
}

/** Shows the problem before it is solved. */
export function clearAnswer(summary?: Summary): void {
  const { disc, body } = summary ?? {};
  open(
    disc || body ? 'disc' : 'hint',
    disc ? 'The disc at rest, with its upper pad' : body ? 'The model at rest. Drag to turn it' : '',
  );
  if (disc) drawDisc(disc, new Float64Array());
  else if (body) drawBody(body);
}

/** `origin` says where x comes from. */
export function showAnswer({ grid, disc, body }: Summary, x: Float64Array, origin: string): void {
  if (grid) {
    open('field', `The field, ${origin}`);
    drawField(x, grid);
  } else if (disc) {
    open('disc', `The displacement, ${origin}`);
    drawDisc(disc, x);
  } else if (body) {
    open('disc', `The displacement, ${origin}`);
    drawBody(body, x);
  } else {
    open('entries', `The entries of x, ${origin}`);
    drawEntries(x);
  }
}

/** A mode: the disc or the model in motion, or else the entries of its real part. */
export function showShape({ disc, body }: Summary, { re, im }: ComplexVector, label: string): void {
  open(disc || body ? 'disc' : 'entries', label);
  if (disc) drawDisc(disc, re, im);
  else if (body) drawBody(body, re, im);
  else drawEntries(re);
}
