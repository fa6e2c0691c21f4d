// The three programs that are compared. CalculiX's results are kept from run to run, outside the repository.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const CLI = fileURLToPath(new URL('../../dist/node/cli.js', import.meta.url));
const KEPT = join(process.env.MINRES_CG_MODELS ?? tmpdir(), 'calculix-decks');

function run(program, args, cwd) {
  const { error, ...result } = spawnSync(program, args, { cwd, encoding: 'utf8', maxBuffer: 2 ** 28 });
  if (error) throw error;
  return result;
}

/** Runs each of `decks` as a job of its name, unless that has been done. Returns the folder. */
export function calculix(name, decks) {
  const folder = join(KEPT, name);
  mkdirSync(folder, { recursive: true });
  for (const [job, deck] of Object.entries(decks)) {
    const [input, log] = ['inp', 'log'].map((ending) => join(folder, `${job}.${ending}`));
    if (existsSync(log) && readFileSync(input, 'latin1') === `${deck}\n`) continue;
    writeFileSync(input, `${deck}\n`, 'latin1');
    writeFileSync(log, run('ccx', [job], folder).stdout);
  }
  return folder;
}

/** Runs a command line of ours, for its JSON. */
export function command(folder, line) {
  const { status, stdout, stderr } = run(process.execPath, [CLI, ...`${line} --json`.split(' ')], folder);
  return status === 2 ? { refusal: stderr.trim().split('\n').at(-1) } : { result: JSON.parse(stdout) };
}

/** Runs a command of ours on the export of the job "job". */
export const ours = (folder, name, flags) =>
  command(folder, `${name} job.sti --mass job.mas --dofs job.dof --coordinates job.inp ${flags}`);

/** The value of a Python expression in `mesh`, which is what meshio reads from a file. */
export function meshio(folder, file, expression) {
  const program = `import json, meshio; mesh = meshio.read("${file}"); print(json.dumps(${expression}))`;
  const { status, stdout, stderr } = run('/usr/bin/python3', ['-c', program], folder);
  assert.equal(status, 0, stderr);
  return JSON.parse(stdout);
}
