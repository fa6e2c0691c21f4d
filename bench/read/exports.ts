// CalculiX's own files against Matrix Market files of the same matrices.
import { join } from 'node:path';
import { readMatrixFile } from '../../src/node/files.js';
import { modelFolder } from '../models.js';
import type { Table } from '../table.js';
import { timed } from '../timed.js';

const RUNS = 3;
const TWINS = { sti: 'K.mtx', mas: 'M.mtx' };

async function timedRead(path: string) {
  const { result, seconds } = await timed(() => readMatrixFile(path));
  const { rowPtr, colIdx, values } = result;
  return { seconds, arrays: [rowPtr, colIdx, values].map(({ buffer }) => Buffer.from(buffer)) };
}

async function compare(folder: string, own: string, twin: string): Promise<string[]> {
  const best = [Number.POSITIVE_INFINITY, Number.POSITIVE_INFINITY];
  for (let run = 0; run < RUNS; run++) {
    const reads = [await timedRead(join(folder, own)), await timedRead(join(folder, twin))];
    if (reads[0].arrays.some((bytes, k) => !bytes.equals(reads[1].arrays[k]))) {
      throw new Error(`${own} and ${twin} give different matrices.`);
    }
    for (const [k, { seconds }] of reads.entries()) best[k] = Math.min(best[k], seconds);
  }
  return [own, ...[...best, best[0] / best[1]].map((figure) => figure.toFixed(2))];
}

export async function exportsTable(model: string): Promise<Table> {
  const folder = modelFolder(model);
  const rows: string[][] = [];
  for (const [extension, twin] of Object.entries(TWINS)) {
    if (folder) rows.push(await compare(folder, `${model.split('-')[0]}.${extension}`, twin));
  }
  return {
    title: `Reading CalculiX's files of ${model}`,
    columns: ['File', 'Seconds', 'As Matrix Market', 'Ratio'],
    rows,
    note: folder ? `Each pair gives one matrix, bit for bit. Times are the best of ${RUNS}.` : 'The model is not here.',
  };
}
