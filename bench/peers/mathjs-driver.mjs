// Times mathjs's sparse LU on a symmetric system: mathjs-driver.mjs FOLDER ORDER THRESHOLD. The protocol is in driver.ts.
import { readFileSync, writeFileSync, writeSync } from 'node:fs';
import { createRequire } from 'node:module';

const math = createRequire(new URL('../../build/peers/', import.meta.url))('mathjs');
const [folder, order, threshold] = process.argv.slice(2);
process.chdir(folder);

function readProblem() {
  const { buffer } = new Uint8Array(readFileSync('problem'));
  let at = 0;
  const take = (Type, length) => {
    const array = new Type(buffer, at, length);
    at += array.byteLength;
    return Array.from(array);
  };
  const [n, entries, count] = take(Int32Array, 4);
  const values = take(Float64Array, entries);
  const B = Array.from({ length: count }, () => take(Float64Array, n));
  const ptr = take(Int32Array, n + 1);
  const index = take(Int32Array, entries);
  return { A: math.SparseMatrix.fromJSON({ values, index, ptr, size: [n, n], datatype: 'number' }), B };
}

const { A, B } = readProblem();
const times = [];
let peakBytes;
while (times.length < 20 && times.reduce((sum, seconds) => sum + seconds, 0) < 1) {
  writeSync(1, 'run\n');
  const start = performance.now();
  const factor = math.slu(A, Number(order), Number(threshold));
  const X = B.map((b) => math.lusolve(factor, b));
  times.push((performance.now() - start) / 1000);
  peakBytes ??= 1024 * /VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1];
  writeFileSync('x', Float64Array.from(X.flatMap((x) => x.valueOf().flat())));
}
console.log(JSON.stringify({ seconds: Math.min(...times), peakBytes, version: math.version }));
