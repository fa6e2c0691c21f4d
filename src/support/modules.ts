// Compiles the embedded WebAssembly modules, once each, for a memory that is shared or not.
import { SolverError } from './error.js';
import { fusing } from './fusion.js';

/** All that a memory can have: 4 GiB. */
export const MAX_PAGES = 65536;

/** The start of a module's import section: one import, "env", "memory", its kind, and limits with no maximum. */
const MEMORY_IMPORT = [...'\x01\x03env\x06memory\x02\x00'].map((character) => character.charCodeAt(0));
/** The flags of shared limits, and MAX_PAGES as the binary format writes an integer. */
const SHARED = 3;
const MAXIMUM = [0x80, 0x80, 0x04];

/** The same module for a shared memory. Only the limits of its one import differ, so those are rewritten. */
function sharing(binary: Uint8Array): Uint8Array<ArrayBuffer> {
  const start = binary.findIndex((_, at) => MEMORY_IMPORT.every((byte, k) => binary[at + k] === byte));
  const minimum = start + MEMORY_IMPORT.length;
  const rewritten = new Uint8Array(binary.length + MAXIMUM.length);
  rewritten.set(binary);
  rewritten.copyWithin(minimum + 1 + MAXIMUM.length, minimum + 1);
  rewritten.set([SHARED, binary[minimum], ...MAXIMUM], minimum - 1);
  // The section's length.
  rewritten[start - 1] += MAXIMUM.length;
  return rewritten;
}

function moduleOf(binary: Uint8Array<ArrayBuffer>): WebAssembly.Module {
  try {
    return new WebAssembly.Module(binary);
  } catch (cause) {
    if (!/Content.Security.Policy|\bCSP\b|unsafe-eval/i.test((cause as Error).message)) throw cause;
    const message =
      "This page's Content-Security-Policy forbids WebAssembly. Add 'wasm-unsafe-eval' to its script-src and, for " +
      'threads, blob: to its worker-src.';
    throw new SolverError('unsupported-format', message, { cause });
  }
}

const compiled = { shared: new Map<string, WebAssembly.Module>(), own: new Map<string, WebAssembly.Module>() };

export function compile(code: string, shared: boolean): WebAssembly.Module {
  const modules = shared ? compiled.shared : compiled.own;
  let module = modules.get(code);
  if (!module) {
    const binary = new Uint8Array(code.length);
    // scripts/assets.mjs has flipped the same bits in every byte. A module starts with a zero, which shows them.
    const flipped = code.charCodeAt(0);
    for (let k = 0; k < binary.length; k++) binary[k] = code.charCodeAt(k) ^ flipped;
    module = moduleOf(fusing(shared ? sharing(binary) : binary));
    modules.set(code, module);
  }
  return module;
}
