// The page's wording of the library's messages: they name its controls.
import { keepReferences, worded } from '../../../src/support/wording.js';

const CONTROLS = new Map([
  ['preconditioner', '“Preconditioner”'],
  ['ordering', '“Ordering”'],
  ['backend', '“Run on”'],
  ['rtol', '“Tolerance”'],
  ['maxIterations', '“Iteration limit”'],
  ['triangle', '“A lone triangle”'],
]);

keepReferences();

/** A copy of plain data in which each message is worded. */
export function inControls<T>(value: T): T {
  if (typeof value === 'string') return worded(value, (name) => CONTROLS.get(name)) as T;
  if (Array.isArray(value)) return value.map(inControls) as T;
  if (!value || Object.getPrototypeOf(value) !== Object.prototype) return value;
  return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, inControls(part)])) as T;
}
