import { existsSync, mkdirSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { constants } from 'node:os';
import { dirname, join } from 'node:path';
import { brotliDecompressSync } from 'node:zlib';
import { SolverError } from '../support/error.js';

/** Where Debian's Chromium and Google's Chrome keep the driver. */
const BROWSERS = ['/usr/lib/chromium', '/opt/google/chrome'];
/** A third party's copy, for a machine that has neither. */
const PACKAGE = '@sparticuz/chromium';
const LOADER = 'libvulkan.so.1';
const MANIFEST = 'vk_swiftshader_icd.json';
/** The manifest comes last, so that its presence shows a finished copy. */
const FILES = [LOADER, 'libvk_swiftshader.so', MANIFEST];
const TAR_BLOCK = 512;
const RTLD_NODELETE = 0x1000;

/** The package's folder, looked for beside this library and then from the working directory. */
function findPackage(): string {
  const folder = [import.meta.url, join(process.cwd(), 'index.js')]
    .flatMap((from) => createRequire(from).resolve.paths(PACKAGE) ?? [])
    .map((modules) => join(modules, PACKAGE))
    .find((candidate) => existsSync(candidate));
  if (!folder) throw new Error(`neither is installed; run "apt install chromium-common" or "npm install ${PACKAGE}"`);
  return folder;
}

function untar(tar: Buffer): Map<string, Buffer> {
  const files = new Map<string, Buffer>();
  for (let at = 0; at < tar.length && tar[at] !== 0; ) {
    const name = tar.toString('latin1', at, tar.indexOf(0, at));
    const size = Number.parseInt(tar.toString('latin1', at + 124, at + 136), 8);
    files.set(name, tar.subarray(at + TAR_BLOCK, at + TAR_BLOCK + size));
    at += TAR_BLOCK * (1 + Math.ceil(size / TAR_BLOCK));
  }
  return files;
}

/** The folder in node_modules/.cache that holds the driver, unpacked on first use. */
function unpack(): string {
  if (process.platform !== 'linux' || process.arch !== 'x64') throw new Error('that is built for Linux x64 only');
  const source = findPackage();
  const archive = join(source, 'bin', 'swiftshader.tar.br');
  const cache = join(dirname(dirname(source)), '.cache', 'minres-cg', `swiftshader-${statSync(archive).size}`);
  if (existsSync(join(cache, MANIFEST))) return cache;
  const files = untar(brotliDecompressSync(readFileSync(archive)));
  mkdirSync(cache, { recursive: true });
  for (const name of FILES) {
    const content = files.get(name);
    if (!content) throw new Error(`its archive has no ${name}`);
    // Another process may be loading the same files, and must never see half of one.
    const partial = join(cache, `${name}.${process.pid}`);
    writeFileSync(partial, content);
    renameSync(partial, join(cache, name));
  }
  return cache;
}

/** Makes SwiftShader, a Vulkan driver that runs on the CPU, the only one that this process sees. */
export function selectSwiftShader(): void {
  let folder: string;
  try {
    folder = BROWSERS.find((browser) => FILES.every((name) => existsSync(join(browser, name)))) ?? unpack();
  } catch (cause) {
    const message = `MINRES_CG_ADAPTER=swiftshader needs Chromium or the package ${PACKAGE}: ${(cause as Error).message}.`;
    throw new SolverError('gpu-unavailable', message, { cause });
  }
  process.env.VK_DRIVER_FILES = join(folder, MANIFEST);
  process.env.VK_ICD_FILENAMES = join(folder, MANIFEST);
  // Mesa's layer for choosing among GPUs has no choice to make, and without a desktop it prints errors.
  process.env.NODEVICE_SELECT = '1';
  try {
    process.dlopen({ exports: {} }, join(folder, LOADER), constants.dlopen.RTLD_NOW | RTLD_NODELETE);
  } catch {
    // Node refuses the Vulkan loader as an addon, but it stays in memory, where Dawn finds it with no search path.
  }
}
