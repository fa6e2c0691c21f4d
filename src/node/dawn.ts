import { spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { isMainThread } from 'node:worker_threads';
import { SolverError } from '../support/error.js';
import { useTheCpu } from '../support/wording.js';
import { selectSwiftShader } from './swiftshader.js';

const GPU_DEVICE_FILES = ['/dev/dri', '/dev/nvidiactl', '/dev/dxg', '/dev/mali0'];
const SYSTEMS = 'Linux with glibc 2.34 and GLIBCXX 3.4.30, macOS 26 and Windows, on x64 or arm64';
const PROBE_TIMEOUT_MS = 20_000;

/** Dawn lives only as long as this is referenced. */
let loaded: Promise<GPU | undefined> | undefined;

/** Whether Dawn finds an adapter. A failing search writes to standard error, so a silent child process makes it. */
async function hasVulkanAdapter(): Promise<boolean> {
  const namesDriver = process.env.VK_ICD_FILENAMES || process.env.VK_DRIVER_FILES;
  if (!namesDriver && !GPU_DEVICE_FILES.some((file) => existsSync(file))) return false;
  // The child looks the package up, so that no bundler sees it named here.
  const probe = `const dawn = require('node:module').createRequire(process.argv[1]).resolve('webgpu');
  import(require('node:url').pathToFileURL(dawn)).then(async ({ create }) => {
    globalThis.gpu = create([]);
    process.exit((await gpu.requestAdapter()) ? 0 : 1);
  })`;
  const env = { ...process.env, NODE_OPTIONS: '', ELECTRON_RUN_AS_NODE: '1' };
  const child = spawn(process.execPath, ['-e', probe, import.meta.url], {
    env,
    stdio: 'ignore',
    timeout: PROBE_TIMEOUT_MS,
  });
  return new Promise((resolve) => {
    child.on('error', () => resolve(true));
    child.on('exit', (status) => resolve(status === 0));
  });
}

/** Dawn is installed, and the system's loader has refused it. */
export class DawnLoadError extends SolverError {
  constructor(cause: Error) {
    const reason = cause.message.trim().split('\nRequire stack')[0];
    const advice = `Its binaries are for ${SYSTEMS}. ${useTheCpu()}.`;
    super('gpu-unavailable', `The package "webgpu" is installed, but does not load: ${reason}. ${advice}`, { cause });
  }
}

/** Undefined if the package is not installed. */
async function importDawn(): Promise<typeof import('webgpu') | undefined> {
  try {
    // It loads a native binary by a computed path, which a framework's bundler cannot follow.
    return await import(/* webpackIgnore: true */ /* turbopackIgnore: true */ 'webgpu');
  } catch (cause) {
    if (/Cannot find (package|module) 'webgpu'/.test((cause as Error).message)) return undefined;
    throw new DawnLoadError(cause as Error);
  }
}

async function createDawn(hasAdapter: boolean): Promise<GPU | undefined> {
  if (!hasAdapter && process.platform === 'linux' && !(await hasVulkanAdapter().catch(() => false))) return undefined;
  return (await importDawn())?.create([]);
}

async function load(): Promise<GPU | undefined> {
  const adapter = process.env.MINRES_CG_ADAPTER;
  if (adapter === 'swiftshader') selectSwiftShader();
  else if (adapter) throw new SolverError('gpu-unavailable', `MINRES_CG_ADAPTER is "${adapter}", not "swiftshader".`);
  else if (globalThis.navigator?.gpu) return navigator.gpu;
  const gpu = await createDawn(Boolean(adapter));
  if (adapter && !isMainThread && gpu && !(await gpu.requestAdapter())) {
    const message =
      'A worker cannot change the environment that a driver reads, so MINRES_CG_ADAPTER works there only once the main ' +
      `thread has used it. Or start Node with VK_ICD_FILENAMES=${process.env.VK_ICD_FILENAMES}.`;
    throw new SolverError('gpu-unavailable', message);
  }
  return gpu;
}

/**
 * WebGPU for Node, from the optional `webgpu` package; undefined if that is absent or has no driver.
 * With `MINRES_CG_ADAPTER=swiftshader` in the environment, its adapter is the software one.
 *
 * Dawn aborts the whole process if a worker is terminated during one of its calls, so a worker gets it only if `asked`.
 */
export async function loadDawn(asked = true): Promise<GPU | undefined> {
  if (!asked && !isMainThread) return undefined;
  loaded ??= load();
  const gpu = await loaded;
  // Without a driver Dawn has not been tried, and who asks should not be sent for one in vain.
  if (!gpu && asked) await importDawn();
  return gpu;
}
