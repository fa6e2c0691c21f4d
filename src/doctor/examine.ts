// Whether this machine's GPU works, and from what size it pays. The command `doctor` and the page both ask.
import type { GpuSpeeds } from '../backend/device-types.js';
import { type Gpu, openGpu } from '../backend/webgpu/device.js';
import { galleryProblem } from '../gallery/gallery.js';
import { helmholtz } from '../gallery/helmholtz.js';
import { solve } from '../solver/solver.js';
import type { SolverOptions } from '../solver/types.js';
import type { CsrMatrix } from '../sparse/csr.js';
import { SolverError } from '../support/error.js';
import { Pacer } from '../support/pacer.js';
import { randomVector } from '../support/random.js';

/** A kind of problem, whose sizes are tried in turn until a solve takes `LONG` seconds. */
interface Series {
  name(size: number): string;
  matrix(size: number): CsrMatrix;
  sizes: Record<'hardware' | 'software', number[]>;
  options: SolverOptions;
}

const LONG = 1;
const GRIDS: Series = {
  name: (edge) => `the ${edge}³ grid`,
  matrix: (edge) => helmholtz(edge),
  sizes: { hardware: [8, 16, 24, 32, 48, 64, 80, 100], software: [6, 12] },
  options: { method: 'minres', preconditioner: 'none' },
};
const SOLIDS: Series = {
  name: (mesh) => `the brake disc of mesh ${mesh}`,
  matrix: (mesh) => galleryProblem('brake', mesh).matrix,
  sizes: { hardware: [6, 10, 14, 18, 24, 30], software: [3] },
  options: { preconditioner: 'ldl' },
};

/** One problem, solved on both backends. Times are in seconds, set-up included. */
export interface Race {
  unknowns: number;
  cpu: number;
  gpu: number;
  /** The part of `gpu` in which the host was not waiting for the device. */
  host: number;
  /** The time in compute passes, by timestamp queries, if the device has them. */
  device?: number;
  iterations: { cpu: number; gpu: number };
  /** Where the complete factor was made for the solve on the GPU, if it had one. */
  factor?: 'cpu' | 'webgpu';
}

export interface Examination {
  adapter: string;
  software: boolean;
  /** The form of double-single arithmetic that passed the self-test, for each family of kernels. */
  forms: Record<string, string>;
  /** The families whose floating-point form uses a fused multiply-add. */
  fused: string[];
  speeds: GpuSpeeds;
  /** Grids, with no preconditioner. */
  races: Race[];
  /** Solids, with the complete factor. */
  solids: Race[];
  /** Which backend is faster, and from what size, in one sentence: on the grids, and on the solids. */
  verdict: string;
  solidVerdict: string;
}

export interface ExaminationOptions {
  signal?: AbortSignal;
  onProgress?: (step: string) => void;
}

async function race(gpu: Gpu, { name, matrix, options }: Series, size: number, signal?: AbortSignal): Promise<Race> {
  const A = matrix(size);
  const b = randomVector(A.rows, 1);
  const solveOn = async (backend: 'cpu' | 'webgpu') => {
    const result = await solve(A, b, { ...options, backend, signal });
    if (result.status === 'converged') return result;
    const code = result.status === 'aborted' ? 'aborted' : 'gpu-failure';
    throw new SolverError(code, `The backend ${backend} did not solve ${name(size)}. ${result.message}`);
  };
  const cpu = await solveOn('cpu');
  const { result, seconds, waited, deviceSeconds } = await gpu.observe(() => solveOn('webgpu'));
  const times = { cpu: cpu.seconds.total, gpu: seconds, host: seconds - waited, device: deviceSeconds };
  const iterations = { cpu: cpu.iterations, gpu: result.iterations };
  return { unknowns: A.rows, ...times, iterations, factor: result.factor?.backend };
}

async function raceAll(gpu: Gpu, series: Series, { signal, onProgress }: ExaminationOptions): Promise<Race[]> {
  const sizes = series.sizes[gpu.software ? 'software' : 'hardware'];
  // This one only warms both backends up.
  await race(gpu, series, sizes[0], signal);
  const races: Race[] = [];
  for (const size of sizes) {
    onProgress?.(`Solving ${series.name(size)}…`);
    const seen = await race(gpu, series, size, signal);
    races.push(seen);
    if (Math.max(seen.cpu, seen.gpu) > LONG) break;
  }
  return races;
}

/** The races are in ascending size. */
export function verdictOn(races: readonly Pick<Race, 'unknowns' | 'cpu' | 'gpu'>[], software: boolean): string {
  if (software) return "This adapter is software: auto stays on the CPU, and no time here is a GPU's.";
  const count = ({ unknowns }: { unknowns: number }) => unknowns.toLocaleString('en-US');
  const last = races[races.length - 1];
  let from = races.length;
  while (from > 0 && races[from - 1].gpu < races[from - 1].cpu) from--;
  if (from === races.length)
    return `The CPU is faster, by ${(last.gpu / last.cpu).toFixed(1)} times at ${count(last)} unknowns, the most tried.`;
  return `The GPU is faster from ${count(races[from])} unknowns on, by ${(last.cpu / last.gpu).toFixed(1)} times at ${count(last)}.`;
}

/** Throws `gpu-unavailable` if there is no adapter, and `gpu-failure` if it fails its self-test or a solve. */
export async function examine({ signal, onProgress }: ExaminationOptions): Promise<Examination> {
  const pacer = new Pacer(signal);
  const gpu = await openGpu();
  const { name: adapter, software } = gpu;
  onProgress?.('Testing the arithmetic…');
  const tested = await pacer.race(gpu.selfTest());
  const forms = Object.fromEntries(tested.map(([family, form]) => [family, form === 'fused' ? 'float' : form]));
  const fused = tested.filter(([, form]) => form === 'fused').map(([family]) => family);
  const speeds = await pacer.race(gpu.speeds());
  const races = await raceAll(gpu, GRIDS, { signal, onProgress });
  const solids = await raceAll(gpu, SOLIDS, { signal, onProgress });
  const [verdict, solidVerdict] = [verdictOn(races, software), verdictOn(solids, software)];
  return { adapter, software, forms, fused, speeds, races, solids, verdict, solidVerdict };
}
