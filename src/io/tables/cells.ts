// The cells of one line of a table.
import { parseDecimal } from '../bytes/decimal.js';
import { tooLarge } from '../faults.js';

const MISSING = /^[+-]?(nan|inf|infinity|n\/?a|null|none|true|false|[-?∞])$|^#/i;

const tooWide = (widest: number) => tooLarge(`A row is too long: the limit here is ${widest} numbers.`);

/** The pieces of a text between separators, of which there may be no more than `widest` and an empty last one. */
export function wordsOf(text: string, separator: string | RegExp, widest: number): string[] {
  const words = text === '' ? [] : text.split(separator, widest + 2);
  if (words.length > widest + 1) throw tooWide(widest);
  return words;
}

/** The cells of a line, unquoted, without the empty ones at its end. A space as the separator stands for any blanks. */
export function split(text: string, separator: string, widest = 2 ** 30): string[] {
  const words = [''];
  for (const [k, part] of wordsOf(text, '"', 2 * widest).entries()) {
    const pieces = k % 2 === 1 ? [part] : wordsOf(part, separator === ' ' ? /\s+/ : separator, widest);
    words[words.length - 1] += pieces[0] ?? '';
    for (let p = 1; p < pieces.length; p++) words.push(pieces[p]);
    if (words.length > widest + 1) throw tooWide(widest);
  }
  const trimmed = words.map((word) => word.trim());
  return trimmed.slice(0, trimmed.findLastIndex((word) => word !== '') + 1);
}

export function separatorOf(text: string): string {
  const bare = text.slice(0, 1000).replace(/"[^"]*"/g, '0');
  if (bare.includes(';')) return ';';
  if (bare.includes('|')) return '|';
  return bare.includes(',') && !/[\d.]\s+[+-]?[\d.]|\w\t+[\w+-]/.test(bare) ? ',' : ' ';
}

/** Whether a cell is a number, with either decimal mark. */
export const isNumber = (word: string) => !Number.isNaN(parseDecimal(word.replace(',', '.')));

/** Whether a cell holds words, and neither a number with a fault in it nor the mark of a missing one. */
export const isText = (word: string) => (/^\p{L}|^\W*\p{L}{2}/u.test(word) || !/\d/.test(word)) && !MISSING.test(word);

/** Whether a line above the numbers is a title or the columns' names, and not a first row with a fault in it. */
export function isHeading(words: string[]): boolean {
  // pandas numbers the columns that have no names, and leaves the cell above its index empty.
  if (words[0] === '' && words.slice(1).every((word, k) => word === String(k))) return true;
  if (words.some((word) => word !== '' && isText(word)) && !words.some((word) => /\d/.test(word))) return true;
  return isText(words.find((word) => word !== '') ?? '') && 2 * words.filter(isNumber).length <= words.length;
}
