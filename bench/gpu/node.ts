import '../../src/node/index.js';
import { helmholtz } from '../../src/gallery/helmholtz.js';
import { add, identity } from '../../src/sparse/csr.js';
import { hasCode } from '../../src/support/error.js';
import { loadModel } from '../models.js';
import { loadProblem } from '../problems.js';
import type { Table } from '../table.js';
import { adapterLine, runGpuBenchmark } from './benchmark.js';
import { type HostCase, hostTable } from './host.js';

async function* hostCases(): AsyncIterable<HostCase> {
  const cluster = await loadProblem('Si10H16');
  if (cluster) {
    yield { name: 'Si10H16', A: cluster, repeats: 6 };
    yield { name: 'Si10H16', A: cluster, options: { method: 'minres-cg' }, repeats: 1 };
  }
  yield { name: 'helmholtz:100', A: helmholtz(100), repeats: 2 };
}

async function* multigridCases(name: string): AsyncIterable<HostCase> {
  const model = await loadModel(name);
  if (!model) return;
  const options = { preconditioner: 'amg', coordinates: model.coordinates } as const;
  const first = { name, A: model.shifted(), options, repeats: 3 };
  yield first;
  yield { ...first, next: model.shifted(4900) };
}

export const gpuHostTable = () => hostTable(hostCases());
export const multigridHostTable = (name: string) => hostTable(multigridCases(name));

/** The GPU benchmark on whatever adapter Node has. Every table names it. */
export async function gpuTables(): Promise<Table[]> {
  const benzene = await loadProblem('benzene');
  const definite = benzene && { name: 'benzene + I', matrix: add(1, benzene, 1, identity(benzene.rows)) };
  try {
    const report = await runGpuBenchmark({ definite, onProgress: (step) => console.error(`  ${step}`) });
    return report.tables.map((table) => ({ ...table, note: `${table.note ?? ''} ${adapterLine(report)}`.trim() }));
  } catch (error) {
    if (!hasCode(error, 'gpu-unavailable')) throw error;
    return [{ title: 'WebGPU', columns: ['Adapter'], rows: [['absent']], note: error.message }];
  }
}
