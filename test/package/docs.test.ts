// Holds the manual to the built package. Each js or ts block is type-checked as a module of its own, which may use the
// names in GIVEN. A block with no import line has all the package's exports. One fenced as `js run` is also run.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { anchors, codeBlocks, relativeLinks } from '../helpers/markdown.js';

const GIVEN = `
  declare const A: import('minres-cg').CsrMatrix, A2: typeof A, K: typeof A, M: typeof A;
  declare const b: Float64Array, b1: Float64Array, b2: Float64Array, x0: Float64Array, n: number;
  declare const device: GPUDevice, buffer: GPUBuffer, file: File, signal: AbortSignal;
  declare const solver: import('minres-cg').Solver, model: import('minres-cg/quadratic').Model;`;
const ENTRIES = { 'minres-cg': 'dist/types/index.d.ts', 'minres-cg/quadratic': 'dist/types/quadratic/index.d.ts' };
const EXTENSIONS = { js: 'mjs', javascript: 'mjs', ts: 'mts', typescript: 'mts' };

const read = (path) => readFileSync(path, 'utf8');
const pagesIn = (folder) => (existsSync(folder) ? readdirSync(folder) : []).map((name) => join(folder, name));
const pages = ['.', 'docs', 'examples'].flatMap(pagesIn).filter((path) => path.endsWith('.md'));
const samplesOf = (page, text = read(page)) =>
  codeBlocks(text)
    .filter(({ language }) => language in EXTENSIONS)
    .map((block) => ({ ...block, page }));
const samples = pages.flatMap((page) => samplesOf(page));

/** A folder inside the checkout, where 'minres-cg' names the package itself. */
function scratch() {
  mkdirSync('build', { recursive: true });
  const folder = mkdtempSync('build/docs-');
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

/** An import, in one line, of every export that the code uses and does not declare. */
function impliedImports({ code, language }) {
  if (/^import /m.test(code)) return '';
  const declares = (name) => new RegExp(`\\b(function\\*?|class|interface|type|const|let) ${name}\\b`).test(code);
  // Two entries may export one type.
  const imported = new Set();
  return Object.entries(ENTRIES)
    .map(([entry, declarations]) => {
      const names = [...read(declarations).matchAll(/export (type )?\{([^}]*)\}/g)]
        .flatMap(([, type = '', list]) => list.split(',').map((name) => name.trim() && type + name.trim()))
        .filter((name) => name && !declares(name.replace('type ', '')))
        .filter((name) => !imported.has(name) && imported.add(name))
        .filter((name) => EXTENSIONS[language] === 'mts' || !name.startsWith('type '));
      return `import { ${names} } from '${entry}';`;
    })
    .join('');
}

/** The compiler's complaints, each with the page and line that it is about. */
function typeErrors(blocks) {
  const folder = scratch();
  const compilerOptions = {
    target: 'ES2023',
    module: 'NodeNext',
    types: ['node', '@webgpu/types'],
    strict: true,
    noImplicitAny: false,
    allowJs: true,
    checkJs: true,
    skipLibCheck: true,
    noEmit: true,
  };
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
  writeFileSync(join(folder, 'given.d.ts'), GIVEN);
  blocks.forEach((block, k) => {
    const code = block.code.replaceAll("from '../src/", "from '../../dist/types/");
    writeFileSync(join(folder, `sample-${k}.${EXTENSIONS[block.language]}`), impliedImports(block) + code);
  });
  const tsc = spawnSync(process.execPath, ['node_modules/typescript/bin/tsc', '-p', folder, '--pretty', 'false']);
  const place = (_, k, line) => `${blocks[k].page}:${blocks[k].line + Number(line) - 1}`;
  const errors = `${tsc.stdout}${tsc.stderr}`.replace(/^.*sample-(\d+)\.\w+\((\d+),\d+\)/gm, place);
  return errors || (tsc.status === 0 ? '' : `tsc ended with ${tsc.status ?? tsc.signal}`);
}

function brokenLinks(page, text = read(page)) {
  return relativeLinks(text).filter((link) => {
    const [path, anchor] = link.split('#').map(decodeURIComponent);
    const target = path ? join(dirname(page), path) : page;
    if (path && !existsSync(target)) return true;
    return anchor !== undefined && target.endsWith('.md') && !anchors(path ? read(target) : text).includes(anchor);
  });
}

test('the code samples type-check', () => {
  expect(typeErrors(samples)).toBe('');
});

test.each(samples.filter(({ flags }) => flags.includes('run')))('the sample at $page:$line runs', (sample) => {
  const file = join(scratch(), 'sample.mjs');
  writeFileSync(file, impliedImports(sample) + sample.code);
  const { status, stderr } = spawnSync(process.execPath, [file], { encoding: 'utf8', timeout: 100_000 });
  expect(status, stderr).toBe(0);
});

test.each(pages)('the relative links of %s resolve', (page) => {
  expect(brokenLinks(page)).toEqual([]);
});

test('a wrong sample and a broken link are caught, and sound ones are not', () => {
  const text = [
    '# The `solve` function',
    '```js\nconst { x } = await solve(A, b, { device, signal });\nawait solve(A, x, { methd: "cg" });\n```',
    '```ts\nconst options: SweepOptions = { omega: 1 };\n```',
    '```js\nimport { solve } from "minres-cg";\nawait solve(fromDense([[1]]), [1]);\n```',
    '[a](#the-solve-function) [b](#solve) [c](../LICENSE) ![d](none.png) `[e](code)`',
  ].join('\n');
  const places = typeErrors(samplesOf('made-up.md', text)).match(/^made-up.md:\d+/gm);
  expect(places).toEqual(['made-up.md:4', 'made-up.md:7', 'made-up.md:11']);
  expect(brokenLinks('docs/made-up.md', text)).toEqual(['#solve', 'none.png']);
});
