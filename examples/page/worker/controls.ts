// The page's wording of the library's messages: they name its controls, and the choices as those show them.
import { keepReferences, worded } from '../../../src/support/wording.js';
import { METHOD_NAMES, ORDERING_NAMES, PRECONDITIONER_NAMES } from '../methods.js';

const CONTROLS = new Map<string, [label: string, choices?: Record<string, string>]>([
  ['method', ['Methods', METHOD_NAMES]],
  ['preconditioner', ['Preconditioner', PRECONDITIONER_NAMES]],
  ['ordering', ['Ordering', ORDERING_NAMES]],
  ['backend', ['Run on', { cpu: 'CPU', webgpu: 'WebGPU' }]],
  ['precision', ['Precision', { double: 'Double' }]],
  ['triangle', ['A lone triangle', { mirror: 'Mirror it', keep: 'Keep it' }]],
  ['rtol', ['Tolerance']],
  ['maxIterations', ['Iteration limit']],
  ['memoryBudget', ['Memory budget']],
  ['coordinates', ['Coordinates']],
]);

/** What is done in another way here than by setting one control. */
const PHRASES = new Map([
  ['dofs', 'a file in the box “Labels”'],
  ['array', 'pick it from the list in the file’s box'],
  ['rhsArray', 'choose the file under “Right-hand side” too, and pick the array there'],
  ['unset', 'Choose “Automatic” under'],
]);

/** A `value` may list several choices, as "ldl or ildl" does. */
function controlFor(option: string, value?: string): string | undefined {
  const [label, choices = {}] = CONTROLS.get(option) ?? [];
  if (!label) return PHRASES.get(option);
  if (!value) return `“${label}”`;
  return `${value.replace(/[\w-]+/g, (word) => (word in choices ? `“${choices[word]}”` : word))} under “${label}”`;
}

keepReferences();

/** A copy of plain data in which each message is worded. */
export function inControls<T>(value: T): T {
  if (typeof value === 'string') return worded(value, controlFor) as T;
  if (Array.isArray(value)) return value.map(inControls) as T;
  if (!value || Object.getPrototypeOf(value) !== Object.prototype) return value;
  return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, inControls(part)])) as T;
}
