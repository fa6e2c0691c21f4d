import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { loadMatrix } from '../src/node/load.js';
import type { CsrMatrix } from '../src/sparse/csr.js';

/** A gallery problem, or a public matrix from the folder in MINRES_CG_DATA; nothing if that does not hold it. */
export async function loadProblem(name: string): Promise<CsrMatrix | undefined> {
  if (name.includes(':')) return loadMatrix(`gallery:${name}`);
  const stem = join(process.env.MINRES_CG_DATA ?? '.', 'matrices', name);
  const path = ['.mtx', '.mtx.gz', '.tar.gz', '.mat'].map((ending) => stem + ending).find(existsSync);
  return path === undefined ? undefined : loadMatrix(path);
}

/** A row for each problem. One that is missing is shown as absent. */
export async function rowsFor(names: string[], cells: (A: CsrMatrix, name: string) => Promise<string[]>) {
  const rows: string[][] = [];
  for (const name of names) {
    console.error(`  ${name}`);
    const A = await loadProblem(name);
    rows.push([name, ...(A ? await cells(A, name) : ['absent from MINRES_CG_DATA'])]);
  }
  return rows;
}
