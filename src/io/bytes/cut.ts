// A text that was cut off within its last number still parses. Only the way its other numbers are written can tell.
import { quoted } from '../faults.js';

const LAST_NUMBER = /(?:^|[\s,;|])([+-]?(\d*)(?:\.(\d*))?([ed][+-]?\d+)?)\s*$/i;
/** Numbers that are typed have fewer characters after the point than this, and fewer digits in all than that. */
const FORMATTED = 5;
const COMPUTED = 12;
/** By so many digits a computed number may be shorter than all the others, if its format drops trailing zeros. */
const DROPPED = 3;

function lastNumberOf(line: string) {
  const [, word = '', whole = '', fraction = '', exponent = ''] = LAST_NUMBER.exec(line) ?? [];
  return { word, fraction, exponent, tail: fraction.length + exponent.length, digits: whole.length + fraction.length };
}

/** What to say of a text whose last `lines` are these, if the very last, which has no line end, seems cut short. */
export function signOfCut(lines: string[]): string | undefined {
  const numbers = lines.map(lastNumberOf);
  const last = numbers.pop();
  // A header ends in a count or a word.
  const others = numbers.slice(numbers.findIndex(({ tail }) => tail > 0));
  if (!last?.digits || others.length < 2 || /\s$/.test(lines[lines.length - 1])) return undefined;
  const fixed = others.every(
    ({ fraction, tail }) => fraction.length === others[0].fraction.length && tail >= FORMATTED && tail > last.tail,
  );
  const long = !last.exponent && others.every(({ digits }) => digits >= COMPUTED && digits > last.digits + DROPPED);
  if (!fixed && !long) return undefined;
  return (
    `The file may be cut off: it ends in ${quoted(last.word)} with no line end, while the lines before end in ` +
    `longer numbers, such as ${quoted(others[others.length - 1].word)}.`
  );
}
