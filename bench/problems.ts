import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { loadMatrix } from '../src/node/load.js';
import { fromTriplets } from '../src/sparse/build.js';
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

/** The Laplacian of a grid with these side lengths, whose boundary is held or free. */
export function laplacian(sides: number[], boundary: 'held' | 'free' = 'held'): CsrMatrix {
  const n = sides.reduce((a, b) => a * b);
  const entries: number[][] = [];
  for (let i = 0; i < n; i++) {
    for (let axis = 0, stride = 1; axis < sides.length; stride *= sides[axis++]) {
      const at = Math.floor(i / stride) % sides[axis];
      entries.push([i, i, boundary === 'held' ? 2 : Number(at > 0) + Number(at < sides[axis] - 1)]);
      if (at > 0) entries.push([i, i - stride, -1]);
    }
  }
  const [i, j, values] = [0, 1, 2].map((k) => entries.map((entry) => entry[k]));
  return fromTriplets({ rows: n, cols: n, i, j, values, symmetric: true });
}
