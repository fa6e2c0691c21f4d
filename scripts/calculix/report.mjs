// --participation against the tables that CalculiX prints for the decks of its test suite.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { exported, frequencyDecks } from './frequencies.mjs';
import { ours } from './programs.mjs';

const SOLIDS = 'acou3 beam8f beamf beamf2 beamft beampisof beamptied3 contact5 damper1 dashpot1 spring3'.split(' ');
/** The export does not say where in its section a row lies, so the rotations of these are only shown. */
const EXPANDED = 'beamfsh1 boxprofile shellf shellf2 simplebeampipe3 uprofile'.split(' ');
const DECKS = [...SOLIDS, ...EXPANDED];
/** Of the total mass in each motion. CalculiX prints seven digits. */
const TOLERANCE = 1e-5;

/** The rows of six numbers under a heading. */
function tableOf(text, heading) {
  const [, after] = text.split([...heading].join(' '));
  const rows = after.split(/[A-Z] [A-Z] [A-Z]/)[0].split('\n');
  return rows
    .map((row) => row.trim().split(/\s+/))
    .filter((row) => /\dE/.test(row.at(-1)) && row[0] !== 'TOTAL')
    .map((row) => row.slice(-6).map(Number));
}

/** The largest error in the translations and in the rotations. Within a repeated frequency, only the sum is fixed. */
function errorsOf(deck) {
  const folder = exported(deck);
  const text = readFileSync(join(folder, 'reference.dat'), 'latin1');
  const [factors, [totals]] = ['PARTICIPATION FACTORS', 'TOTAL EFFECTIVE MASS'].map((heading) =>
    tableOf(text, heading),
  );
  const { refusal, result } = ours(folder, 'modes', `--count ${factors.length + 1} --participation`);
  assert.equal(refusal, undefined);
  const isLast = (k) => result.values[k + 1] > (1 + 1e-3) * result.values[k];
  const errors = totals.map((total, d) => {
    let [sum, error] = [0, Math.abs(result.totalMass[d] - total)];
    for (const [k, row] of factors.entries()) {
      sum += row[d] ** 2;
      if (isLast(k)) error = Math.max(error, Math.abs(result.cumulativeMass[k][d] - sum));
    }
    return error / Math.max(...(d < 3 ? totals.slice(0, 3) : totals.slice(3)));
  });
  return [Math.max(...errors.slice(0, 3)), Math.max(...errors.slice(3))];
}

export function checkReport() {
  const decks = frequencyDecks().filter(({ name }) => DECKS.includes(name));
  const errors = decks.map((deck) => {
    const [along, about] = errorsOf(deck);
    console.log(
      `${deck.name.padEnd(16)} masses off by ${along.toExponential(1)}, inertias by ${about.toExponential(1)}`,
    );
    return SOLIDS.includes(deck.name) ? Math.max(along, about) : along;
  });
  assert(errors.length === DECKS.length && errors.every((error) => error <= TOLERANCE));
}
