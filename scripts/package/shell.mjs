import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';

/** The environment of a user's own shell: without what `npm run` adds about this project, or a forced adapter. */
const USERS = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(npm_(package|lifecycle|config_local_prefix)|MINRES_CG_)/.test(name),
  ),
);

/** Runs a command in a folder, and returns what it printed. It must end with `status`. */
export function sh(cwd, [command, ...words], { status = 0, env } = {}) {
  const result = spawnSync(command, words, { cwd, env: { ...USERS, ...env }, encoding: 'utf8', timeout: 900_000 });
  const report = `${command} ${words.join(' ')} ended with ${result.error ?? result.status}:`;
  assert(result.status === status, `${report}\n${result.stdout}${result.stderr}`);
  return result;
}
