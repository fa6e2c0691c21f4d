// The build's tools keep their programs in optional packages, one for each platform. After `npm ci --omit=optional`, this
// fetches those alone, at the versions and with the checksums of the lock file. Otherwise it does nothing.
import { execSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { root } from './assets.mjs';

const TOOLS = ['esbuild', 'rolldown', 'typescript'];

const { lockfileVersion, packages } = JSON.parse(readFileSync(join(root, 'package-lock.json'), 'utf8'));
const pathOf = (name) => `node_modules/${name}`;

/** A tool's packages for this platform, if it finds none of them. Linux may have one for each C library. */
function lackedBy(tool) {
  const suitable = Object.keys(packages[pathOf(tool)].optionalDependencies).filter((name) => {
    const { os, cpu } = packages[pathOf(name)] ?? {};
    return os?.includes(process.platform) && cpu?.includes(process.arch);
  });
  const searched = createRequire(createRequire(import.meta.url).resolve(`${tool}/package.json`)).resolve.paths(tool);
  return suitable.some((name) => searched.some((folder) => existsSync(join(folder, name)))) ? [] : suitable;
}

/** Installs in a project of its own, since npm would otherwise take the other optional packages too. */
function fetchPackages(names) {
  const folder = mkdtempSync(join(root, 'node_modules', '.binaries-'));
  const manifest = { optionalDependencies: {} };
  const lock = { lockfileVersion, packages: { '': manifest } };
  for (const name of names) {
    manifest.optionalDependencies[name] = packages[pathOf(name)].version;
    lock.packages[pathOf(name)] = { ...packages[pathOf(name)], dev: undefined };
  }
  try {
    writeFileSync(join(folder, 'package.json'), JSON.stringify(manifest));
    writeFileSync(join(folder, 'package-lock.json'), JSON.stringify(lock));
    execSync('npm ci --prefix . --include=optional --ignore-scripts --prefer-offline --no-audit --no-fund', {
      cwd: folder,
    });
    for (const path of names.map(pathOf).filter((path) => existsSync(join(folder, path)))) {
      mkdirSync(dirname(join(root, path)), { recursive: true });
      renameSync(join(folder, path), join(root, path));
    }
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

const lacking = () => TOOLS.flatMap(lackedBy);

if (lacking().length > 0) {
  console.error(`The build needs optional packages that are not installed. Fetching ${lacking().join(', ')}.`);
  fetchPackages(lacking());
  // npm passes over an optional package that it cannot get.
  if (lacking().length > 0) throw new Error(`npm could not fetch ${lacking().join(', ')}.`);
}
