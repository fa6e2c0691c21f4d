// How options are checked, for every entry point.
import { isArrayLike, shown } from '../sparse/validate.js';
import { SolverError } from '../support/error.js';
import { option } from '../support/wording.js';

/** What an option must be, in words; the test for it; and the words for a front end that builds the value itself. */
export type Rule = readonly [expected: string, accepts: (value: unknown) => boolean, asFlag?: string];

export const has = (value: unknown, key: string) => typeof value === 'object' && value !== null && key in value;
export const member = (value: unknown, key: string) => (value as Record<string, unknown> | null | undefined)?.[key];

export function oneOf(names: readonly string[]): Rule {
  return [`one of ${names.join(', ')}`, (value) => names.includes(value as string)];
}

export function numberThat(expected: string, accepts: (value: number) => boolean): Rule {
  return [expected, (value) => typeof value === 'number' && accepts(value)];
}

export const isBuffer = (value: unknown) => has(value, 'usage') && has(value, 'size');

export const TOLERANCE = numberThat('a finite number, 0 or more', (value) => value >= 0 && Number.isFinite(value));
export const WHOLE = numberThat('a whole number, 0 or more', (value) => Number.isInteger(value) && value >= 0);

export function invalidOption(message: string): SolverError {
  return new SolverError('invalid-option', message);
}

/** Checks each option against its rule, and returns those that are not `undefined`. */
export function checkOptions<Options extends object>(
  options: Options | undefined,
  rules: Record<string, Rule>,
): Options {
  if (options !== undefined && (typeof options !== 'object' || options === null || isArrayLike(options))) {
    throw invalidOption(`The options must be an object, not ${isArrayLike(options) ? 'an array' : shown(options)}.`);
  }
  const given = Object.entries(options ?? {}).filter(([, value]) => value !== undefined);
  for (const [name, value] of given) {
    if (!Object.hasOwn(rules, name)) {
      throw invalidOption(`Unknown option ${shown(name)}. The options here are ${Object.keys(rules).join(', ')}.`);
    }
    const [expected, accepts, asFlag] = rules[name];
    if (accepts(value)) continue;
    const words = `The option ${name} must be ${expected}, but is ${shown(value)}.`;
    throw invalidOption(
      option(name, words, {
        offered: asFlag ? `% must be ${asFlag}.` : `% must be ${expected}, but is ${shown(value)}.`,
      }),
    );
  }
  return Object.fromEntries(given) as Options;
}
