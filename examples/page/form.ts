// The controls: what they say, and which of them show.
import type { Method } from '../../src/index.js';
import { METHODS } from '../../src/solver/types.js';
import { create, find } from './dom.js';
import { METHOD_NAMES, PRECONDITIONER_NAMES, swatch } from './methods.js';
import type { Problem, Settings, Source } from './protocol.js';

const CHOSEN_AT_FIRST: Method[] = ['minres-cg', 'deflated-cg', 'sqmr', 'gmres'];

export const form = find('form', '#form');
const rhs = find('select', '#rhs');
const variable = find('input', '#variable');
const files: { matrix?: File; rhs?: File } = {};
let version = 0;

for (const method of METHODS) {
  const box = create('input', { type: 'checkbox', name: 'method', value: method });
  box.checked = CHOSEN_AT_FIRST.includes(method);
  find('fieldset', '#methods').append(create('label', {}, box, swatch(method), METHOD_NAMES[method]));
}
for (const [value, name] of Object.entries(PRECONDITIONER_NAMES)) {
  find('select', '#preconditioner').append(create('option', { value }, name));
}

const chosenKind = () => new FormData(form).get('source') as Source['kind'];

function showControls(): void {
  const kind = chosenKind();
  for (const field of form.querySelectorAll<HTMLElement>('[data-source]')) field.hidden = field.dataset.source !== kind;
  find('label', '#variable-field').hidden =
    kind !== 'file' || !/\.(mat|npz|zip|tar|tgz)\b/i.test(files.matrix?.name ?? '');
  find('label', '#rhs-field').classList.toggle('wide', kind === 'file');
  find('label', '#rhs-drop').hidden = rhs.value !== 'file';
  rhs.options[0].text = kind === 'file' ? 'The file’s own, or ones' : 'Built in';
}

function takeFile(role: 'matrix' | 'rhs', file: File): void {
  files[role] = file;
  find('b', `#${role}-name`).textContent = file.name;
  if (role === 'rhs') rhs.value = 'file';
  else {
    find('input', '[name=source][value=file]').checked = true;
    variable.value = '';
    version++;
  }
}

/** A file dropped anywhere but on the right-hand side's box is the matrix. */
function acceptDrops(changed: () => void, refuse: (reason: string) => void): void {
  const highlight = (on: boolean) => document.documentElement.classList.toggle('dragging', on);
  window.addEventListener('dragover', (event) => {
    if (!event.dataTransfer?.types.includes('Files')) return;
    event.preventDefault();
    highlight(true);
  });
  window.addEventListener('dragleave', () => highlight(false));
  window.addEventListener('drop', (event) => {
    highlight(false);
    const [file, ...others] = event.dataTransfer?.files ?? [];
    if (!file) return;
    event.preventDefault();
    if (others.length > 0)
      return refuse('Drop one file at a time: the matrix, and then the right-hand side on its box.');
    takeFile(find('label', '#rhs-drop').contains(event.target as Node) ? 'rhs' : 'matrix', file);
    changed();
  });
}

/** Calls `listener` now, and whenever the matrix or the right-hand side changes. */
export function watchProblem(listener: () => void, refuse: (reason: string) => void): void {
  const changed = () => {
    showControls();
    listener();
  };
  find('div', '#problem').addEventListener('change', ({ target }) => {
    if (target instanceof HTMLInputElement && target.files) {
      if (!target.files[0]) return;
      takeFile(target.id === 'rhs-file' ? 'rhs' : 'matrix', target.files[0]);
      target.value = ''; // Or a file that was mended could not be chosen again.
    } else if (target !== rhs) version++;
    changed();
  });
  acceptDrops(changed, refuse);
  changed();
}

/** The problem, or what it still lacks. */
export function chosenProblem(): Problem | string {
  const kind = chosenKind();
  const source: Source | undefined =
    kind === 'file'
      ? files.matrix && { kind, file: files.matrix, variable: variable.value.trim() || undefined }
      : { kind, size: Number(find('select', `#${kind}-size`).value) };
  if (!source) return 'Choose a matrix file.';
  const b = rhs.value === 'file' ? files.rhs : (rhs.value as Problem['rhs']);
  return b ? { version, source, rhs: b } : 'Choose a file for the right-hand side.';
}

export const chosenMethods = () => new FormData(form).getAll('method') as Method[];

export function chosenSettings(): Omit<Settings, 'method'> {
  return {
    preconditioner: find('select', '#preconditioner').value as keyof typeof PRECONDITIONER_NAMES,
    backend: find('select', '#backend').value as Settings['backend'],
    rtol: Number(find('select', '#rtol').value),
    maxIterations: find('input', '#limit').valueAsNumber,
  };
}
