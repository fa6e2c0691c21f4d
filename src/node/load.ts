import type { Command } from 'commander';
import { galleryMatrix, parseGallery } from '../gallery/gallery.js';
import { add, type CsrMatrix, identity } from '../sparse/csr.js';
import { checkMatrix } from '../sparse/validate.js';
import { SolverError } from '../support/error.js';
import { randomVector } from '../support/random.js';
import { readMatrixFile, readSystemFile, readVectorsFile } from './files.js';
import { parseNumber } from './flags.js';

export interface MatrixFlags {
  shift?: number;
  mass?: string;
  variable?: string;
}

/** Gives a command its `<matrix>` argument, with the flags that `loadSystem` reads. */
export function addMatrixArgument(command: Command): Command {
  return command
    .argument('<matrix>', 'a matrix file, gallery:helmholtz[:SIZE] or gallery:brake[:SIZE]')
    .option('--shift <σ>', 'work on A − σM', parseNumber)
    .option('--mass <matrix>', 'the M of --shift (default: the identity)')
    .option('--variable <name>', 'which matrix to take from a file that holds several');
}

export function addRhsFlag(command: Command): Command {
  return command.option(
    '--rhs <file|ones|random>',
    "b; random is seeded, in (0, 1) (default: the file's own b, or ones)",
  );
}

/** A matrix of any shape from a file or the gallery. */
export async function loadMatrix(source: string, variable?: string): Promise<CsrMatrix> {
  const entry = parseGallery(source);
  return entry ? galleryMatrix(entry.name, entry.size) : readMatrixFile(source, { variable });
}

/** A − σM, with the right-hand sides that came in A's file, if any did. */
export async function loadSystem(
  source: string,
  flags: MatrixFlags & { rhs?: string },
): Promise<{ matrix: CsrMatrix; rhs?: Float64Array[] }> {
  const { shift, mass, variable } = flags;
  if (mass !== undefined && shift === undefined) throw new SolverError('invalid-option', '--mass needs --shift.');
  const system =
    parseGallery(source) || flags.rhs !== undefined
      ? { matrix: await loadMatrix(source, variable) }
      : await readSystemFile(source, { variable });
  if (shift === undefined) return system;
  const A = checkMatrix(system.matrix);
  const M = mass === undefined ? identity(A.rows) : checkMatrix(await loadMatrix(mass), 'M');
  if (M.rows !== A.rows) {
    throw new SolverError('invalid-matrix', `The mass matrix ${mass} has ${M.rows} rows, but ${source} has ${A.rows}.`);
  }
  return { ...system, matrix: add(1, A, -shift, M) };
}

/** The vectors of a file, each of which must have n entries. */
export async function loadVectors(path: string, n: number): Promise<Float64Array[]> {
  const vectors = await readVectorsFile(path, { length: n });
  if (vectors[0]?.length === n) return vectors;
  throw new SolverError(
    'invalid-vector',
    `${path} has vectors of length ${vectors[0]?.length ?? 0}, but the matrix has ${n} rows.`,
  );
}

/** The right-hand sides that `--rhs` names. */
export async function loadRightHandSides(
  flag: string | undefined,
  system: { matrix: CsrMatrix; rhs?: Float64Array[] },
): Promise<Float64Array[]> {
  const n = system.matrix.rows;
  if (flag === undefined && system.rhs?.length) return system.rhs;
  if (flag === undefined || flag === 'ones') return [new Float64Array(n).fill(1)];
  return flag === 'random' ? [randomVector(n, 1)] : loadVectors(flag, n);
}

/** The paths among a command's inputs, which no output may replace. */
export function inputPaths(...sources: (string | undefined)[]): string[] {
  return sources.filter(
    (source): source is string => source !== undefined && !/^(gallery:.*|ones|random)$/.test(source),
  );
}
