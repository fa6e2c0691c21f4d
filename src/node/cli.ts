#!/usr/bin/env node
import { getSystemErrorMap } from 'node:util';
import { Command, CommanderError } from 'commander';
import { version } from '../../package.json';
import { SolverError } from '../support/error.js';
import { explained } from '../support/memory.js';
import { addBuckle } from './commands/buckle.js';
import { addCompare } from './commands/compare.js';
import { addConvert } from './commands/convert.js';
import { addDoctor } from './commands/doctor.js';
import { addEigs } from './commands/eigs.js';
import { addInfo } from './commands/info.js';
import { addMerge } from './commands/merge.js';
import { addModes } from './commands/modes.js';
import { addResponse } from './commands/response.js';
import { addSolve } from './commands/solve.js';
import { addSqueal } from './commands/squeal.js';
import { useFlagsOf } from './flag-words.js';
import { tell } from './terminal.js';
import './index.js';

const BAD_INPUT = 2;
const COMMANDS = [
  addSolve,
  addCompare,
  addModes,
  addBuckle,
  addResponse,
  addEigs,
  addInfo,
  addConvert,
  addSqueal,
  addMerge,
  addDoctor,
];

const program = new Command('minres-cg')
  .description('Solves sparse symmetric indefinite systems, on WebGPU or the CPU.')
  .version(version)
  .addHelpText('after', '\nExit status: 0 solved, 1 not converged, 2 bad input or usage.')
  .configureOutput({ outputError: (text) => tell(text.trimEnd()) })
  .hook('preAction', (_, command) => useFlagsOf(command))
  .exitOverride();
for (const add of COMMANDS) add(program);

// A reader that has seen enough, such as `head`, closes the pipe.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code === 'EPIPE') return;
  tell(
    `error: The standard output cannot be written: ${getSystemErrorMap().get(Number(error.errno))?.[1] ?? error.message}.`,
  );
  process.exit(BAD_INPUT);
});

try {
  await program.parseAsync();
} catch (thrown) {
  const error = explained(thrown);
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : BAD_INPUT;
  else if (error instanceof SolverError) {
    tell(`error: ${error.message}`);
    process.exitCode = error.code === 'aborted' ? 1 : BAD_INPUT;
  } else throw error;
}
