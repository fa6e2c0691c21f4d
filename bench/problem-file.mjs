// A driver's side of the protocol in peers/driver.ts, for the drivers that run in Node.
import { readFileSync, writeFileSync, writeSync } from 'node:fs';
import { createInterface } from 'node:readline';

export function readProblem() {
  const { buffer, byteOffset } = readFileSync('problem');
  let at = byteOffset;
  const take = (Type, length) => {
    const array = new Type(buffer, at, length);
    at += array.byteLength;
    return array;
  };
  const [n, entries, count, isComplex] = take(Int32Array, 4);
  const numbers = (length) => {
    const all = take(Float64Array, isComplex ? 2 * length : length);
    const part = (k) => new Float64Array(length).map((_, i) => all[2 * i + k]);
    return isComplex ? { re: part(0), im: part(1) } : all;
  };
  const parts = numbers(entries);
  const values = isComplex ? { values: parts.re, imag: parts.im } : { values: parts };
  const B = Array.from({ length: count }, () => numbers(n));
  const rowPtr = take(Int32Array, n + 1);
  return { A: { rows: n, cols: n, rowPtr, colIdx: take(Int32Array, entries), ...values }, B };
}

/** Runs `work` whenever it is asked to, and reports. `work` returns its answer `X` and what else to report. */
export async function serve(work) {
  const inPairs = ({ re, im }) => new Float64Array(2 * re.length).map((_, k) => (k % 2 ? im : re)[k >> 1]);
  for await (const _ of createInterface(process.stdin)) {
    writeSync(1, 'run\n');
    const start = performance.now();
    const { X, ...report } = await work();
    const seconds = (performance.now() - start) / 1000;
    const peakBytes = 1024 * /VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1];
    writeFileSync('x', '');
    for (const x of X) writeFileSync('x', x.re ? inPairs(x) : Float64Array.from(x), { flag: 'a' });
    writeSync(1, `${JSON.stringify({ ...report, seconds, peakBytes })}\n`);
  }
}
