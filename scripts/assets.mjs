// Turns the two kinds of asset that src/ imports into text: WGSL shaders, and WebAssembly built from wasm/.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = resolve(dirname(fileURLToPath(import.meta.url)), '..');

const ASC_FLAGS = [
  '--optimizeLevel',
  '3',
  '--debug',
  '--noAssert',
  '--runtime',
  'stub',
  '--importMemory',
  '--enable',
  'simd,threads',
  '--use',
  'abort=',
];

/** These modules are large, and inline their hot helpers by hand. Left to the compiler, that adds a sixth to them. */
const KEPT_SMALL = ['numeric', 'dissection', 'symbolic'];

/** A source file's text with that of the files it imports: what its binary depends on. */
function withImports(file) {
  const text = readFileSync(file, 'utf8');
  const imports = [...text.matchAll(/from '(\.[^']+)'/g)].map((match) => join(dirname(file), `${match[1]}.ts`));
  return text + imports.map(withImports).join('');
}

/** A module without its custom sections: the names of its functions, which only a profiler wants. */
function withoutNames(binary) {
  const kept = [binary.subarray(0, 8)];
  for (let start = 8; start < binary.length; ) {
    // A section is its kind, its length in groups of seven bits, and its content.
    let [end, length] = [start + 1, 0];
    for (let shift = 0, more = true; more; shift += 7) {
      more = binary[end] >= 128;
      length += (binary[end++] % 128) << shift;
    }
    end += length;
    if (binary[start] !== 0) kept.push(binary.subarray(start, end));
    start = end;
  }
  return Buffer.concat(kept);
}

/** `src/PART/…/NAME.wasm`, compiled from `wasm/PART/NAME.ts` once for each version of that source. */
async function wasmBinary(path) {
  const [part] = relative(join(root, 'src'), path).split(sep);
  const name = basename(path, '.wasm');
  const source = join(root, 'wasm', part, `${name}.ts`);
  const flags = [...ASC_FLAGS, '--shrinkLevel', KEPT_SMALL.includes(name) ? '1' : '0'];
  const hash = createHash('sha256')
    .update(withImports(source) + flags)
    .digest('hex');
  const cached = join(root, 'build', 'wasm', `${name}-${hash.slice(0, 12)}.wasm`);
  if (!existsSync(cached)) {
    const asc = await import('assemblyscript/asc');
    const partial = `${cached}.${process.pid}`;
    mkdirSync(dirname(cached), { recursive: true });
    const { error, stderr } = await asc.main([source, '--outFile', 'out.wasm', ...flags], {
      writeFile: (_name, bytes) => writeFileSync(partial, bytes),
    });
    if (error) throw new Error(`wasm/${part}/${name}.ts does not compile:\n${stderr}`);
    renameSync(partial, cached);
  }
  return readFileSync(cached);
}

/** A shader without its comments and indentation, which would otherwise be shipped to every page. */
function shaderText(file, release) {
  const text = readFileSync(file, 'utf8')
    .replace(/\/\/.*/g, '')
    .replace(/\s*\n\s*/g, '\n');
  // The spaces around <, >, - and / stay: without them, two signs may read as one.
  return release
    ? text.replace(/\s*([{}();,:])\s*/g, '$1').replace(/(?<=[\w)\]]) ([=+*]|[+*=!]=) (?=[\w(])/g, '$1')
    : text;
}

/** Flipping these bits turns the commonest bytes, the smallest, into digits, which a string need not escape. */
const FLIPPED = 0x30;

export const ASSET = /\.(wgsl|wasm)$/;

export async function assetText(path, { release = false } = {}) {
  if (path.endsWith('.wgsl')) return shaderText(path, release);
  const binary = await wasmBinary(path);
  // One character a byte. Base64 would hide the code's repetitions from gzip.
  return (release ? withoutNames(binary) : binary).map((byte) => byte ^ FLIPPED).toString('latin1');
}

const assetModule = async (path, options) => `export default ${JSON.stringify(await assetText(path, options))}`;

const optionsFor = (assets) => ({
  bundle: true,
  format: 'esm',
  target: 'es2022',
  absWorkingDir: root,
  plugins: [
    {
      name: 'assets',
      setup(build) {
        build.onResolve({ filter: ASSET }, ({ path, resolveDir }) => ({ path: resolve(resolveDir, path) }));
        build.onLoad({ filter: ASSET }, async ({ path }) => ({
          contents: await assetModule(path, assets),
          loader: 'js',
        }));
      },
    },
  ],
});

/** Options that every esbuild run over src/ needs. */
export const esbuildOptions = optionsFor({ release: false });

/** The same for what is shipped. */
export const releaseOptions = optionsFor({ release: true });

export const rolldownAssets = {
  name: 'assets',
  resolveId: { filter: { id: ASSET }, handler: (path, importer) => resolve(dirname(importer), path) },
  load: {
    filter: { id: ASSET },
    handler: async (path) => ({ code: await assetModule(path, { release: true }), moduleType: 'js' }),
  },
};
