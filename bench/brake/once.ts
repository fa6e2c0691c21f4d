// Sweeps one gallery model in a process of its own, so that the peak memory is the sweep's. Prints its speeds as JSON.
import { brake, type Complex, type Spectrum, type SweepOptions, sweep } from '../../src/node/quadratic.js';

/** The time, the peak and the counts are those of the sweep up to this speed. */
export interface Speed extends Pick<Spectrum, 'omega' | 'counts'> {
  unknowns: number;
  seconds: number;
  peakBytes: number;
  eigenvalues: Complex[];
}

const [size, options, undamped]: [number, SweepOptions, boolean] = JSON.parse(process.argv[2]);
const whole = brake(size).model;
const model = undamped ? { M: whole.M, KE: whole.KE, KR: whole.KR } : whole;
const start = performance.now();
const speeds: Speed[] = [];
for await (const { omega, eigenvalues, counts, covered, message } of sweep(model, options)) {
  if (!covered) throw new Error(message);
  speeds.push({
    omega,
    counts,
    unknowns: model.M.rows,
    seconds: (performance.now() - start) / 1000,
    peakBytes: 1024 * process.resourceUsage().maxRSS,
    eigenvalues: eigenvalues.map(({ re, im }) => ({ re, im })),
  });
}
console.log(JSON.stringify(speeds));
