// The controls: what they say, and which of them show.
import type { Method } from '../../src/index.js';
import { METHODS } from '../../src/solver/types.js';
import { create, find } from './dom.js';
import { METHOD_NAMES, ORDERING_NAMES, PRECONDITIONER_NAMES, swatch } from './methods.js';
import type { FileSource, Problem, Settings, Source } from './protocol.js';

type Role = 'matrix' | 'mass' | 'labels' | 'coordinates' | 'rhs';

export const form = find('form', '#form');
const rhs = find('select', '#rhs');
const variable = find('input', '#variable');
const hz = find('input', '#hz');
const files: Partial<Record<Role, File>> = {};
let version = 0;

for (const method of METHODS) {
  const box = create('input', { type: 'checkbox', name: 'method', value: method });
  box.checked = method === 'auto';
  find('fieldset', '#methods').append(create('label', {}, box, swatch(method), METHOD_NAMES[method]));
}
for (const [id, names] of Object.entries({ preconditioner: PRECONDITIONER_NAMES, ordering: ORDERING_NAMES })) {
  find('select', `#${id}`).append(...Object.entries(names).map(([value, name]) => create('option', { value }, name)));
}

/** The role of the box for a file that holds an element, if one does. */
const roleAt = (target: EventTarget | null) =>
  target instanceof Element ? (target.closest<HTMLElement>('[data-role]')?.dataset.role as Role) : undefined;

const chosenKind = () => new FormData(form).get('source') as Source['kind'];

function showControls(): void {
  const kind = chosenKind();
  for (const field of form.querySelectorAll<HTMLElement>('[data-source]')) field.hidden = field.dataset.source !== kind;
  find('label', '#variable-field').hidden =
    kind !== 'file' || !/\.(mat|npz|zip|tar|tgz)\b/i.test(files.matrix?.name ?? '');
  find('label', '#hz-field').hidden = kind !== 'file' || !files.mass;
  find('div', '#rhs-drop').hidden = rhs.value !== 'file';
  rhs.options[0].text = kind === 'file' ? 'The file’s' : 'Built in';
}

/** Puts a file into its box, or empties the box. */
function takeFile(role: Role, file?: File): void {
  files[role] = file;
  const name = find('b', `#${role}-name`);
  name.dataset.prompt ??= name.textContent;
  name.textContent = file?.name ?? name.dataset.prompt;
  find('div', `#${role}-drop`).classList.toggle('filled', file !== undefined);
  if (role === 'rhs') rhs.value = 'file';
  else version++;
  if (role !== 'matrix') return;
  find('input', '[name=source][value=file]').checked = true;
  variable.value = '';
}

/** A file dropped outside the boxes is the matrix. */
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
    if (others.length > 0) return refuse('Drop one file at a time, each on its box.');
    takeFile(roleAt(event.target) ?? 'matrix', file);
    changed();
  });
}

/** Calls `listener` now, and whenever the matrix or the right-hand side changes. */
export function watchProblem(listener: () => void, refuse: (reason: string) => void): void {
  const changed = () => {
    showControls();
    listener();
  };
  // Its `change` comes as the focus leaves, and would make the page busy just as Solve is pressed.
  hz.addEventListener('input', changed);
  find('div', '#problem').addEventListener('change', ({ target }) => {
    if (target === hz) return;
    if (target instanceof HTMLInputElement && target.files) {
      if (!target.files[0]) return;
      takeFile(roleAt(target) as Role, target.files[0]);
      target.value = ''; // Or a file that was mended could not be chosen again.
    } else if (target !== rhs) version++;
    changed();
  });
  for (const button of form.querySelectorAll('.remove')) {
    button.addEventListener('click', () => {
      takeFile(roleAt(button) as Role);
      changed();
    });
  }
  acceptDrops(changed, refuse);
  changed();
}

function chosenFiles(): FileSource | undefined {
  const { matrix: file, mass, labels, coordinates } = files;
  const triangle = (find('select', '#triangle').value || undefined) as FileSource['triangle'];
  return (
    file && { kind: 'file', file, mass, labels, coordinates, triangle, variable: variable.value.trim() || undefined }
  );
}

/** The problem, or what it still lacks. */
export function chosenProblem(): Problem | string {
  const kind = chosenKind();
  const source = kind === 'file' ? chosenFiles() : { kind, size: Number(find('select', `#${kind}-size`).value) };
  if (!source) return 'Choose a matrix file.';
  const b = rhs.value === 'file' ? files.rhs : (rhs.value as Problem['rhs']);
  if (!b) return 'Choose a file for the right-hand side.';
  return { version, source, rhs: b, hz: kind === 'file' ? Number(hz.value) : undefined };
}

export const chosenMethods = () => new FormData(form).getAll('method') as Method[];

export function chosenSettings(): Omit<Settings, 'method'> {
  return {
    preconditioner: find('select', '#preconditioner').value as keyof typeof PRECONDITIONER_NAMES,
    ordering: find('select', '#ordering').value as Settings['ordering'],
    backend: find('select', '#backend').value as Settings['backend'],
    rtol: Number(find('select', '#rtol').value),
    maxIterations: find('input', '#limit').valueAsNumber,
  };
}
