// The frequency decks of CalculiX's test suite, each run twice: as it is, and with its matrices exported.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { calculix, ours } from './programs.mjs';

const SUITE = '/usr/share/doc/calculix-ccx-test/examples/test';
/** CalculiX prints seven digits, and asks ARPACK for two. Modes of rigid motion are noise below FLOOR of the largest. */
const [TOLERANCE, FLOOR] = [1e-4, 1e-9];
const LEAST_MATCHES = 60;

function contentOf(name) {
  const bytes = readFileSync(join(SUITE, name));
  return (name.endsWith('.gz') ? gunzipSync(bytes) : bytes).toString('latin1');
}

/** Each deck up to the end of its first frequency step. */
export const frequencyDecks = () =>
  readdirSync(SUITE)
    .filter((file) => /\.inp(\.gz)?$/.test(file))
    .map((file) => ({
      name: file.replace(/\..*/, ''),
      text: /^.*?^\*frequency.*?^\*end ?step/ims.exec(contentOf(file))?.[0],
    }))
    .filter(({ text }) => text !== undefined);

/** The first table of eigenvalues, with the number of each mode: a deck may ask for only some. */
function eigenvaluesIn(folder) {
  const [, table = ''] = readFileSync(join(folder, 'reference.dat'), 'latin1').split(
    /E I G E N V A L U E {3}O U T|P A R T I C/,
  );
  const rows = table.split('\n').map((line) => line.trim().split(/\s+/).map(Number));
  const numeric = rows.filter((row) => row.length >= 4 && row.every(Number.isFinite));
  if (table.includes('EIGENVALUE')) return numeric.map((row) => ({ mode: row.at(-5), value: row.at(-4) }));
  // With a stiffness that may be unsymmetric there is only ω, and in no order.
  return numeric
    .map((row) => row.at(-3) ** 2)
    .sort((a, b) => a - b)
    .map((value, k) => ({ mode: k + 1, value }));
}

/** Runs a deck as it is, and with its matrices exported. Returns the folder. */
export const exported = ({ name, text }) =>
  calculix(name, {
    reference: text,
    job: text.replace(/^\*frequency.*$/im, '*FREQUENCY,SOLVER=MATRIXSTORAGE'),
  });

/** How our eigenvalues differ from CalculiX's, if they do. */
function faultOf(deck) {
  const folder = exported(deck);
  const expected = eigenvaluesIn(folder);
  if (expected.length === 0) return 'CalculiX gives no eigenvalues';
  const { refusal, result } = ours(folder, 'modes', `--count ${expected.at(-1).mode} --out modes.vtu`);
  if (refusal) return refusal;
  const floor = FLOOR * expected.at(-1).value;
  const odd = expected.find(
    ({ mode, value }) => !(Math.abs(result.values[mode - 1] - value) <= TOLERANCE * Math.abs(value) + floor),
  );
  if (odd) return `mode ${odd.mode} has the eigenvalue ${result.values[odd.mode - 1]}, and in CalculiX ${odd.value}`;
  return result.converged ? undefined : result.message;
}

export function checkFrequencies(names) {
  const decks = frequencyDecks().filter(({ name }) => names.length === 0 || names.includes(name));
  const matches = decks.filter((deck) => {
    const fault = faultOf(deck);
    console.log(`${deck.name.padEnd(16)} ${fault ?? 'matches'}`);
    return !fault;
  });
  console.log(`${matches.length} of ${decks.length} decks match.`);
  assert(matches.length >= (names.length || LEAST_MATCHES));
}
