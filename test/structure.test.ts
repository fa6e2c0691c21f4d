// The shape of the source: its layers, its freedom from circles, and the types that describe WebAssembly by hand.
import { spawnSync } from 'node:child_process';
import { appendFileSync, cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { dirname, join, posix, resolve } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { assetText } from '../scripts/assets.mjs';
import { compile } from '../src/support/modules.js';

const read = (path) => readFileSync(path, 'utf8');
const files = readdirSync('src', { recursive: true })
  .map((name) => `src/${name}`.replaceAll('\\', '/'))
  .filter((path) => path.endsWith('.ts'));

/** What a file imports by a relative path: values and types, at once or lazily. */
const importsOf = (file) =>
  [...read(file).matchAll(/(?:from |import |import\()'(\.[^']+)'/g)].map(([, path]) =>
    posix.join(dirname(file), path).replace(/\.js$/, '.ts'),
  );
const graph = new Map(files.map((file) => [file, importsOf(file).filter((path) => files.includes(path))]));
const folderOf = (file) => file.split('/').slice(0, 2).join('/');

test('imports point down the table in docs/architecture.md', () => {
  const rows = read('docs/architecture.md').match(/^\| `src\/.*?\|/gm);
  const order = rows.flatMap((row) => row.match(/src\/[\w.]+/g));
  expect([...new Set(files.map(folderOf))].filter((folder) => !order.includes(folder))).toEqual(['src/assets.d.ts']);
  const depth = (file) => order.indexOf(folderOf(file));
  const upward = [...graph].flatMap(([file, imports]) =>
    imports.filter((other) => depth(other) < depth(file)).map((other) => `${file} → ${other}`),
  );
  expect(upward).toEqual([]);
});

test('only src/node imports from Node', () => {
  expect(files.filter((file) => folderOf(file) !== 'src/node' && /['"]node:/.test(read(file)))).toEqual([]);
});

function circlesIn(imports) {
  const [circles, done] = [[], new Set()];
  const visit = (file, path) => {
    if (path.includes(file)) circles.push([...path.slice(path.indexOf(file)), file].join(' → '));
    else if (!done.has(file)) {
      for (const other of imports.get(file)) visit(other, [...path, file]);
      done.add(file);
    }
  };
  for (const file of imports.keys()) visit(file, []);
  return circles;
}

test('no files import each other in a circle', () => {
  expect(circlesIn(graph)).toEqual([]);
  expect(circlesIn(new Map(Object.entries({ a: ['b'], b: ['c'], c: ['b'] })))).toEqual(['b → c → b']);
});

test('each constant that steers a choice says whether it is fitted or guessed', () => {
  const text = read('src/support/heuristics.ts');
  const labelled = text.match(/\/\*\*[\s*]*(Fitted|Guessed): (?:(?!\*\/)[\s\S])*\*\/\nexport const/g);
  expect(labelled).toHaveLength(text.match(/^export /gm).length);
});

/** A module's exports, as a type: the number of each function's parameters, or 'global'. */
async function shapeOf(wasm) {
  const memory = new WebAssembly.Memory({ initial: 1 });
  const { exports } = new WebAssembly.Instance(compile(await assetText(resolve(wasm)), false), { env: { memory } });
  const members = Object.entries(exports).filter(([name]) => name !== 'memory');
  return JSON.stringify(Object.fromEntries(members.map(([name, value]) => [name, value.length ?? 'global'])));
}

// The compiler compares the two, in a copy of the source, since parameters may be spread from other types.
test("each Kernels interface has the names of its module's exports, and as many parameters", async () => {
  mkdirSync('build', { recursive: true });
  const copy = mkdtempSync('build/kernels-');
  onTestFinished(() => rmSync(copy, { recursive: true }));
  for (const path of ['src', 'tsconfig.json', 'package.json']) cpSync(path, join(copy, path), { recursive: true });
  const declares = (file) => /^(export )?(interface|type) Kernels\b/m.test(read(file));
  const linked = files.flatMap((file) =>
    importsOf(file)
      .filter((path) => path.endsWith('.wasm'))
      .map((wasm) => ({ wasm, described: [file, ...graph.get(file)].find(declares) })),
  );
  expect(linked.map(({ described }) => described).sort()).toEqual(files.filter(declares).sort());
  for (const { wasm, described } of linked) {
    const check = `
      type Written = { [K in keyof Kernels]: Kernels[K] extends (...args: infer P) => unknown ? P['length'] : 'global' };
      type Exported = ${await shapeOf(wasm)};
      export const same = (written: Written, exported: Exported): [Exported, Written] => [written, exported];`;
    appendFileSync(join(copy, described), check);
  }
  const tsc = ['node_modules/typescript/bin/tsc', '-p', copy, '--noEmit', '--pretty', 'false'];
  const { status, stdout } = spawnSync(process.execPath, tsc, { encoding: 'utf8' });
  expect([stdout, status]).toEqual(['', 0]);
});
