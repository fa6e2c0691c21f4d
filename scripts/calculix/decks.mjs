// The frequency decks of CalculiX's test suite, each run twice: as it is, and with its matrices exported.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';

const SUITE = '/usr/share/doc/calculix-ccx-test/examples/test';
const FREQUENCY = /^\*frequency.*$/im;

function contentOf(name) {
  const bytes = readFileSync(join(SUITE, name));
  return (name.endsWith('.gz') ? gunzipSync(bytes) : bytes).toString('latin1');
}

/** Each deck up to the end of its first frequency step. */
export function frequencyDecks() {
  if (!existsSync(SUITE)) throw new Error("Install Debian's calculix-ccx and calculix-ccx-test.");
  return readdirSync(SUITE)
    .filter((file) => /\.inp(\.gz)?$/.test(file))
    .map((file) => ({
      name: file.replace(/\..*/, ''),
      text: /^.*?^\*frequency.*?^\*end ?step/ims.exec(contentOf(file))?.[0],
    }))
    .filter(({ text }) => text !== undefined);
}

/** Leaves reference.dat, and job.sti, job.mas and job.dof, in `folder`, unless an earlier run has. */
export function runDeck(text, folder) {
  const done = join(folder, 'done');
  if (existsSync(done)) return;
  mkdirSync(folder, { recursive: true });
  const decks = { reference: text, job: text.replace(FREQUENCY, '*FREQUENCY,SOLVER=MATRIXSTORAGE') };
  for (const [job, deck] of Object.entries(decks)) {
    writeFileSync(join(folder, `${job}.inp`), `${deck}\n`, 'latin1');
    const { error, stdout } = spawnSync('ccx', [job], { cwd: folder, maxBuffer: 2 ** 28 });
    if (error) throw error;
    writeFileSync(join(folder, `${job}.log`), stdout);
  }
  writeFileSync(done, '');
}
