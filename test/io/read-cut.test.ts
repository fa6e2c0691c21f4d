import { expect, test } from 'vitest';
import { noted, read } from '../helpers/reading.js';

const BANNER = '%%MatrixMarket matrix coordinate real symmetric\n';
const diagonal = (n, spell) => Array.from({ length: n }, (_, k) => `${k + 1} ${k + 1} ${spell(1e11 / (7 + 14 * k))}`);
const calculix = (n) => diagonal(n, (value) => value.toExponential(13).replace(/\+(\d)$/, '+0$1')).join('\n');
const notesOn = async (source) => (await noted(read, source))[1];

test.each([4, 200])('a list of %i entries that is cut anywhere in its last number is doubted or refused', async (n) => {
  for (const text of [calculix(n), `${BANNER}${n} ${n} ${n}\n${calculix(n)}`]) {
    expect(await notesOn(text)).not.toMatch(/cut off/);
    for (let end = text.lastIndexOf(' ') + 2; end < text.length; end++) {
      const heard = await notesOn(text.slice(0, end)).catch(({ message }) => message);
      expect(heard, text.slice(end - 20, end)).toMatch(/warning: The file may be cut off|is not a finite number/);
    }
  }
});

test('a cut shows among numbers of full precision, however the bytes arrive', async () => {
  const text = `${BANNER}3000 3000 3000\n${diagonal(3000, (value) => Math.sqrt(value)).join('\n')}`;
  const cut = text.slice(0, -12);
  expect(await notesOn(text)).toBe('');
  expect(await notesOn([cut.slice(0, -40), ...cut.slice(-40)])).toMatch(/cut off/);
});

test('typed numbers, and a short one with its line end, are not doubted', async () => {
  expect(await notesOn(`${BANNER}3 3 3\n1 1 1.25\n2 2 2.75\n3 3 3`)).toBe('');
  expect(await notesOn(`${BANNER}4 4 4\n${calculix(3)}\n4 4 1\n`)).toBe('');
});
