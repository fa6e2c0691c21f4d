// The host's share of a solve on WebGPU, which bounds what any GPU can gain.
import { type Gpu, type Observation, openGpu } from '../../src/backend/webgpu/device.js';
import { createSolver, type SolveResult, type SolverOptions, solve } from '../../src/node/index.js';
import type { CsrMatrix } from '../../src/sparse/csr.js';
import { hasCode } from '../../src/support/error.js';
import { randomVector } from '../../src/support/random.js';
import { figure, megabytes, type Table } from '../table.js';
import { timed } from '../timed.js';
import { type Memory, watchMemory } from './memory.js';
import { openStandIn } from './stand-in.js';

export interface HostCase {
  name: string;
  A: CsrMatrix;
  /** New values. With them, what is timed is a kept solver's `update` and a solve. */
  next?: CsrMatrix;
  options?: SolverOptions;
  /** The best of so many solves counts. */
  repeats: number;
}

/** Hardware if there is any, and else the stand-in. */
export interface Timed {
  gpu: Gpu;
  memory: Memory;
  offClock(): number;
  isStandIn: boolean;
}

/** One case on both backends. `cpu` and `host` are seconds. */
export type Share = Observation<SolveResult> & Memory & { cpu: number; host: number };

async function openHardware(): Promise<Gpu | undefined> {
  try {
    const gpu = await openGpu();
    return gpu.software ? undefined : gpu;
  } catch (error) {
    if (!hasCode(error, 'gpu-unavailable')) throw error;
    return undefined;
  }
}

let opened: Timed | undefined;

export async function openTimed(): Promise<Timed> {
  if (!opened) {
    const hardware = await openHardware();
    const { gpu, offClock } = hardware ? { gpu: hardware, offClock: () => 0 } : await openStandIn();
    opened = { gpu, offClock, memory: watchMemory(gpu.context.device), isStandIn: !hardware };
  }
  return opened;
}

/** Gives a case's work on one backend to `measure` for each of its repeats. */
async function repeated<T>(
  { A, next, repeats }: HostCase,
  options: SolverOptions,
  measure: (work: () => Promise<SolveResult>) => Promise<T>,
): Promise<T[]> {
  const b = randomVector(A.rows, 1);
  const solver = next && (await createSolver(A, options));
  await solver?.solve(b);
  const runs: T[] = [];
  for (let k = 0; k < repeats; k++) {
    const again = next && solver && (() => solver.update(k % 2 ? A : next).then(() => solver.solve(b)));
    runs.push(await measure(again ?? (() => solve(A, b, options))));
  }
  solver?.dispose();
  return runs;
}

export async function shareOf(each: HostCase): Promise<Share> {
  const { gpu, memory, offClock, isStandIn } = await openTimed();
  console.error(`  ${each.name}`);
  const onCpu = await repeated(each, { ...each.options, backend: 'cpu' }, timed);
  const cpu = Math.min(...onCpu.map(({ seconds }) => seconds));
  const device = isStandIn ? gpu.context.device : undefined;
  const runs = await repeated(each, { ...each.options, backend: 'webgpu', device }, async (work) => {
    Object.assign(memory, { peak: memory.held, uploaded: 0 });
    const before = offClock();
    const seen = await gpu.observe(work);
    return { ...seen, ...memory, cpu, host: seen.seconds - seen.waited - (offClock() - before) };
  });
  return runs.sort((a, b) => a.host - b.host)[0];
}

const STAND_IN =
  "There is no GPU here, so the work went to Dawn's null device, and the CPU backend supplied its results off the " +
  "clock. The iterations are therefore those of f64, with the host's form of each preconditioner.";

const COLUMNS = [
  'Problem',
  'Iterations',
  'CPU backend, s',
  'Host, s',
  'Host ÷ CPU',
  'Device, s',
  'Dispatches',
  'Readbacks',
  'MB moved',
  'Uploaded ÷ values',
];

export function shareRow({ name, A, next }: HostCase, share: Share): string[] {
  const { result, cpu, host, deviceSeconds, dispatches, readbacks, bytes, uploaded } = share;
  const { description, iterations, status } = result;
  return [
    next ? `${name}, update` : name,
    `${description}: ${iterations}${status === 'converged' ? '' : `, ${status}`}`,
    ...[cpu, host].map(figure),
    (host / cpu).toFixed(2),
    deviceSeconds === undefined ? '–' : figure(deviceSeconds),
    `${dispatches}`,
    `${readbacks}`,
    megabytes(bytes),
    (uploaded / A.values.byteLength).toFixed(2),
  ];
}

export async function shareTable(title: string, rows: string[][]): Promise<Table> {
  const { gpu, isStandIn } = await openTimed();
  const note = `Set-up included. The host's time leaves out its waits for the device. ${isStandIn ? STAND_IN : `Adapter: ${gpu.name}.`}`;
  return { title, columns: COLUMNS, rows, note };
}

export async function hostTable(cases: AsyncIterable<HostCase>): Promise<Table> {
  const rows: string[][] = [];
  for await (const each of cases) rows.push(shareRow(each, await shareOf(each)));
  return shareTable("The host's share of a solve on WebGPU", rows);
}
