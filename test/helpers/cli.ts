import { spawnSync } from 'node:child_process';
import { expect, inject } from 'vitest';

/** Runs the command line, built from the sources, in a process of its own. */
export function runCli(args, options = {}) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [inject('cli'), ...args], {
    encoding: 'utf8',
    timeout: 1_800_000,
    maxBuffer: 2 ** 28,
    ...options,
  });
  // A message's reference to an option must be worded before it is printed.
  expect(`${stdout}${stderr}`).not.toContain('\ue000');
  return { status, stdout, stderr };
}
