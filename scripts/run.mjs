// Runs a TypeScript program against the sources: node scripts/run.mjs [--node-flag…] FILE [ARGUMENT…]
import { spawnSync } from 'node:child_process';
import { resolve } from 'node:path';
import { bundleProgram } from './bundle.mjs';

const words = process.argv.slice(2);
const at = words.findIndex((word) => !word.startsWith('--'));
if (at < 0) {
  console.error('usage: node scripts/run.mjs [--node-flag…] FILE [ARGUMENT…]');
  process.exit(2);
}
words[at] = await bundleProgram(resolve(words[at]));
const { status } = spawnSync(process.execPath, ['--enable-source-maps', ...words], { stdio: 'inherit' });
process.exit(status ?? 1);
