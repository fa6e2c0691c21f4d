// The GPU benchmark, for Node and the page alike.
import { openGpu } from '../../src/backend/webgpu/device.js';
import { examine, type Race } from '../../src/doctor/examine.js';
import { helmholtz } from '../../src/gallery/helmholtz.js';
import type { CsrMatrix } from '../../src/sparse/csr.js';
import { Pacer } from '../../src/support/pacer.js';
import { figure, section, type Table } from '../table.js';
import { baselineTable } from './baseline.js';
import { kernelTable } from './kernels.js';
import { methodTable } from './methods.js';

export interface Options {
  /** A positive definite matrix for the comparison with the baseline; a Laplacian by default. */
  definite?: { name: string; matrix: CsrMatrix };
  signal?: AbortSignal;
  onProgress?: (step: string) => void;
}

export interface Report {
  adapter: string;
  software: boolean;
  /** Which backend is faster, and from what size: the sentence that `minres-cg doctor` prints. */
  verdict: string;
  tables: Table[];
}

/** The edges of the grids. A software adapter would need many minutes for those that fill a GPU. */
const GRIDS = { software: { kernels: 40, methods: 16 }, hardware: { kernels: 128, methods: 64 } };

const solidTable = (solids: Race[], note: string): Table => ({
  title: 'A solid with the complete factor, on both backends',
  columns: ['Unknowns', 'CPU, ms', 'WebGPU, ms', 'Of that on the host', 'Iterations', 'Factor'],
  rows: solids.map(({ unknowns, cpu, gpu, host, iterations, factor }) => [
    `${unknowns}`,
    ...[cpu, gpu, host].map((seconds) => figure(1000 * seconds)),
    `${iterations.gpu}`,
    factor === 'webgpu' ? "the device's" : "the host's",
  ]),
  note,
});

export async function runGpuBenchmark({ definite, signal, onProgress }: Options = {}): Promise<Report> {
  const { adapter, software, verdict, solids, solidVerdict } = await examine({ signal, onProgress });
  const bench = { gpu: await openGpu(), pacer: new Pacer(signal), say: onProgress ?? (() => {}) };
  const { kernels, methods } = GRIDS[software ? 'software' : 'hardware'];
  const { name, matrix } = definite ?? { name: `the ${methods}³ Laplacian`, matrix: helmholtz(methods, 0) };
  const tables = [
    await kernelTable(bench, `the ${kernels}³ Laplacian`, helmholtz(kernels, 0)),
    await methodTable(bench, `gallery:helmholtz:${methods}`, helmholtz(methods)),
    await baselineTable(bench, name, matrix),
    solidTable(solids, solidVerdict),
  ];
  return { adapter, software, verdict, tables };
}

export function adapterLine({ adapter, software }: Report): string {
  return `Adapter: ${adapter}${software ? ", a software adapter. Its times say nothing about a GPU's" : ''}.`;
}

export const toMarkdown = (report: Report) =>
  [adapterLine(report), report.verdict, ...report.tables.map(section)].join('\n\n');
