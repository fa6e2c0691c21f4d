// The controls: what they say, and which of them show.
import type { Method } from '../../src/index.js';
import { METHODS } from '../../src/solver/types.js';
import { create, find } from './dom.js';
import { METHOD_NAMES, ORDERING_NAMES, PRECONDITIONER_NAMES, swatch } from './methods.js';
import type { Arrays, FileSource, Problem, Resources, Role, Settings, Source, Upload } from './protocol.js';

export const form = find('form', '#form');
const rhs = find('select', '#rhs');
const hz = find('input', '#hz');
const files: Partial<Record<Role, File>> = {};
let [version, structure] = [0, 0];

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
  // A field that is only hidden would still be validated.
  hz.disabled = kind !== 'file' || !files.mass;
  find('label', '#hz-field').hidden = hz.disabled;
  find('div', '#rhs-drop').hidden = rhs.value !== 'file';
  rhs.options[0].text = kind === 'file' ? 'The file’s' : 'Built in';
}

const listIn = (role: Role) => document.querySelector<HTMLSelectElement>(`#${role}-drop select`);

/** Gives a box a list to pick from, if its file holds several arrays. */
export function offerArrays({ role, names }: Arrays): void {
  if (names.length < 2 || listIn(role)) return;
  const options = [['', 'Automatic'], ...names.map((name) => [name, name])].map(([value, text]) =>
    create('option', { value }, text),
  );
  find('div', `#${role}-drop`).append(
    create('select', { 'aria-label': `The array to take from ${files[role]?.name}` }, ...options),
  );
}

/** Counts a change of a box, or of another control, so that what depends on it is not kept. */
function countChange(role?: Role): void {
  if (role !== 'rhs') version++;
  if (role === undefined || role === 'matrix' || role === 'mass') structure++;
}

/** Puts a file into its box, or empties the box. */
function takeFile(role: Role, file?: File): void {
  files[role] = file;
  const name = find('b', `#${role}-name`);
  name.dataset.prompt ??= name.textContent;
  name.textContent = file?.name ?? name.dataset.prompt;
  find('div', `#${role}-drop`).classList.toggle('filled', file !== undefined);
  listIn(role)?.remove();
  countChange(role);
  if (role === 'rhs') rhs.value = 'file';
  if (role === 'matrix') find('input', '[name=source][value=file]').checked = true;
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
    } else if (target !== rhs) countChange(roleAt(target));
    // A load from a file was for the problem that has been left.
    if (target instanceof HTMLInputElement && target.name === 'source' && rhs.value === 'file') rhs.value = 'own';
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

function uploadIn(role: Role): Upload | undefined {
  const file = files[role];
  return file && { role, file, variable: listIn(role)?.value || undefined };
}

function chosenFiles(): FileSource | undefined {
  const [matrix, mass, labels, coordinates] = (['matrix', 'mass', 'labels', 'coordinates'] as const).map(uploadIn);
  const triangle = (find('select', '#triangle').value || undefined) as FileSource['triangle'];
  return matrix && { kind: 'file', matrix, mass, labels, coordinates, triangle };
}

/** The problem, or what it still lacks. */
export function chosenProblem(): Problem | string {
  const kind = chosenKind();
  const source = kind === 'file' ? chosenFiles() : { kind, size: Number(find('select', `#${kind}-size`).value) };
  if (!source) return 'Choose a matrix file.';
  const b = rhs.value === 'file' ? uploadIn('rhs') : (rhs.value as Problem['rhs']);
  if (!b) return 'Choose a file for the right-hand side.';
  return { version, structure, source, rhs: b, hz: hz.disabled ? undefined : Number(hz.value) };
}

export const chosenMethods = () => new FormData(form).getAll('method') as Method[];

export const chosenResources = (): Resources => ({
  backend: find('select', '#backend').value as Settings['backend'],
  memoryBudget: Number(find('select', '#budget').value) * 2 ** 30,
});

export function chosenSettings(): Omit<Settings, 'method'> {
  return {
    preconditioner: find('select', '#preconditioner').value as keyof typeof PRECONDITIONER_NAMES,
    ordering: find('select', '#ordering').value as Settings['ordering'],
    ...chosenResources(),
    precision: find('select', '#precision').value as Settings['precision'],
    rtol: Number(find('select', '#rtol').value),
    maxIterations: find('input', '#limit').valueAsNumber,
  };
}
