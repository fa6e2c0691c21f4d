// The paper's experiment: its matrices, settings and methods.
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { contenders } from '../../src/node/comparison.js';
import { loadSystem } from '../../src/node/load.js';
import type { SolverOptions } from '../../src/solver/types.js';
import type { CsrMatrix } from '../../src/sparse/csr.js';
import { SolverError } from '../../src/support/error.js';
import type { Case } from './published.js';

export const FAMILIES = ['ilu', 'ildl'] as const;
export type Family = (typeof FAMILIES)[number];

const BOTH = ['minres-cg', 'minres-cg-smw', 'gmres', 'fgmres', 'bicgstab'] as const;
/** Plain MINRES needs a positive definite preconditioner, which the paper makes from ILDLᵀ alone. */
export const CONTENDERS = { ilu: contenders(BOTH), ildl: contenders([...BOTH, 'minres']) };

export const STOPPING = { rtol: 1e-5, innerRtol: 1e-3, maxIterations: 20_000 };

/** The paper's ILU factors are those of A as it is, and its ILDLᵀ is that of a scaled and reordered A. */
export function settingsFor({ lu }: Case, family: Family): SolverOptions {
  if (family === 'ildl') return { ...STOPPING, preconditioner: 'ildl', fill: 3, dropTolerance: 1e-3, ordering: 'amd' };
  const dropping = lu === 'milu' && { dropTolerance: 1e-2 };
  return { ...STOPPING, ...dropping, preconditioner: lu, ordering: 'natural', scaling: 'none' };
}

const ENDINGS = /^\.((mtx|mm|rb|rsa|hb|mat|npz|tar)(\.gz)?|tgz)$/;

/** The matrix's file, in any format: in the folder, in its `matrices`, or in a folder named for the matrix. */
export function findMatrix(folder: string, matrix: string): string | undefined {
  const stem = matrix.toLowerCase();
  const names = readdirSync(folder).sort();
  const isMatrix = (name: string) => name.startsWith(stem) && ENDINGS.test(name.slice(stem.length));
  const file = names.find((name) => isMatrix(name.toLowerCase()));
  if (file) return join(folder, file);
  return names
    .filter((name) => [stem, 'matrices'].includes(name.toLowerCase()) && statSync(join(folder, name)).isDirectory())
    .map((name) => findMatrix(join(folder, name), matrix))
    .find((path) => path !== undefined);
}

/** The case's matrix, shifted if the case is. */
export async function loadCase({ matrix: name, shift, n }: Case, path: string): Promise<CsrMatrix> {
  const { matrix } = await loadSystem(path, shift === 0 ? {} : { shift });
  if (matrix.rows === n) return matrix;
  throw new SolverError('invalid-file', `${path} has ${matrix.rows} rows, but the paper's ${name} has ${n}.`);
}
