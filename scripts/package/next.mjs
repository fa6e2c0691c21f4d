// Builds the consumer's Next.js application, whose route and client page both import the package.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { checkAnswer } from './installs.mjs';
import { sh } from './shell.mjs';

export function checkNext(folder) {
  sh(folder, ['npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', 'next@16', 'react', 'react-dom']);
  sh(folder, ['npx', '--no', 'next', 'build'], { env: { NEXT_TELEMETRY_DISABLED: '1' } });
  checkAnswer(JSON.parse(readFileSync(join(folder, '.next/server/app/solve.body'), 'utf8')), 'cpu');
}
