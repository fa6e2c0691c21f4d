// Writes the licences of the libraries that the build bundled, as its source maps name them, into dist/.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { root } from './assets.mjs';

const dist = join(root, 'dist');

/** The folders of the packages that have code in one bundle. */
function packagesIn(map) {
  const { sources } = JSON.parse(readFileSync(map, 'utf8'));
  return sources
    .flatMap((source) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(source) ?? [])
    .map((folder) => resolve(dirname(map), folder));
}

function notice(folder) {
  const { name, version } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const file = readdirSync(folder).find((entry) => /^(licen[cs]e|copying)/i.test(entry));
  if (!file) throw new Error(`${name} is bundled into dist/, but has no licence file to ship with it.`);
  return `${name} ${version}\n\n${readFileSync(join(folder, file), 'utf8').trim()}\n`;
}

const maps = readdirSync(dist, { recursive: true }).filter((path) => path.endsWith('.js.map'));
const folders = new Set(maps.flatMap((map) => packagesIn(join(dist, map))));
const parts = ['The files in this folder include code from these libraries.\n', ...[...folders].sort().map(notice)];
writeFileSync(join(dist, 'THIRD-PARTY-LICENSES.txt'), parts.join(`\n${'-'.repeat(80)}\n\n`));
