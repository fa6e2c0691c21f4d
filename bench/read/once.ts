// Reads one file in a process of its own, so that the peak memory is the reader's. Prints a `Reading` as JSON.
import { readMatrixFile } from '../../src/node/files.js';

export interface Reading {
  seconds: number;
  cpu: number;
  /** Σ aᵢⱼ(i + 2j), with indices from 1, over the entries that the file stores. */
  checksum: number;
  /** How far the resident memory rose, and the size of the CSR arrays, in bytes. */
  peak: number;
  arrays: number;
}

const [path, symmetry] = process.argv.slice(2);
const before = { memory: process.memoryUsage.rss(), cpu: process.cpuUsage(), time: performance.now() };
const { rows, rowPtr, colIdx, values } = await readMatrixFile(path);
const seconds = (performance.now() - before.time) / 1e3;
const { user, system } = process.cpuUsage(before.cpu);
const peak = 1024 * process.resourceUsage().maxRSS - before.memory;

let checksum = 0;
for (let i = 0; i < rows; i++) {
  for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
    if (symmetry === 'general' || colIdx[p] <= i) checksum += values[p] * (i + 1 + 2 * (colIdx[p] + 1));
  }
}
const arrays = rowPtr.byteLength + colIdx.byteLength + values.byteLength;
console.log(JSON.stringify({ seconds, cpu: (user + system) / 1e6, checksum, peak, arrays } satisfies Reading));
