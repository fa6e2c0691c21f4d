import { spawnSync } from 'node:child_process';
import { inject } from 'vitest';

/** Runs the command line, built from the sources, in a process of its own. */
export function runCli(args, options = {}) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [inject('cli'), ...args], {
    encoding: 'utf8',
    timeout: 1_800_000,
    maxBuffer: 2 ** 28,
    ...options,
  });
  return { status, stdout, stderr };
}
