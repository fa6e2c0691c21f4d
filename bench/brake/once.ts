// Sweeps one gallery model in a process of its own, so that the peak memory is the sweep's. Prints a `Sweep` as JSON.
import { brake, type SweepOptions, sweep } from '../../src/node/quadratic.js';

export interface Sweep {
  unknowns: number;
  seconds: number;
  peakBytes: number;
  eigenvalues: number;
  unstable: number;
  shiftedSolves: number;
  symmetricSolves: number;
}

const [size, options]: [number, SweepOptions] = JSON.parse(process.argv[2]);
const { model } = brake(size);
const start = performance.now();
for await (const { eigenvalues, counts, covered, message } of sweep(model, options)) {
  if (!covered) throw new Error(message);
  const result: Sweep = {
    ...counts,
    unknowns: model.M.rows,
    seconds: (performance.now() - start) / 1000,
    peakBytes: 1024 * process.resourceUsage().maxRSS,
    eigenvalues: eigenvalues.length,
    unstable: eigenvalues.filter(({ unstable }) => unstable).length,
  };
  console.log(JSON.stringify(result));
}
