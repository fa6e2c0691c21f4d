// Chooses the picture that suits the problem.
import type { ComplexVector } from '../../../src/quadratic/index.js';
import { find } from '../dom.js';
import type { Disc, Summary } from '../protocol.js';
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
  find('div', '#mode').hidden = !summary?.disc;
  open(summary?.disc ? 'disc' : 'hint', summary?.disc ? 'The disc at rest, with its upper pad' : '');
  if (summary?.disc) drawDisc(summary.disc, new Float64Array());
}

/** `origin` says where x comes from. */
export function showAnswer({ grid, disc }: Summary, x: Float64Array, origin: string): void {
  if (grid) {
    open('field', `The field, ${origin}`);
    drawField(x, grid);
  } else if (disc) {
    open('disc', `The displacement, ${origin}`);
    drawDisc(disc, x);
  } else {
    open('entries', `The entries of x, ${origin}`);
    drawEntries(x);
  }
}

export function showMode(disc: Disc, { re, im }: ComplexVector): void {
  open('disc', 'The unstable mode, slowed and magnified');
  drawDisc(disc, re, im);
}
