// The finite-element models and the corpus of public systems, which lie outside the repository.
import { createReadStream, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Coordinates, readMatrix, readVectors } from '../src/node/index.js';
import { add, type CsrMatrix, identity, multiply } from '../src/sparse/csr.js';
import { randomVector } from '../src/support/random.js';

/** The frequency in Hz to which each part is shifted: that leaves about 15 negative eigenvalues. */
const HZ: Record<string, number> = { disc: 5000, block: 12000 };

export const isModel = (name: string) => name.split('-')[0] in HZ;

/** A table's cell for a model that is not there. */
export const ABSENT = 'absent from MINRES_CG_MODELS';

export interface FiniteElementModel {
  K: CsrMatrix;
  M: CsrMatrix;
  coordinates: Coordinates;
  /** K − (2πf)²M, by default at the part's usual frequency. */
  shifted(hz?: number): CsrMatrix;
}

const read = (path: string) => readMatrix(createReadStream(path));

/** The folder of a model such as `disc-9` within MINRES_CG_MODELS; nothing if it is not there. */
export function modelFolder(name: string): string | undefined {
  const folder = join(process.env.MINRES_CG_MODELS ?? '.', name);
  return existsSync(join(folder, 'K.mtx')) ? folder : undefined;
}

/** A folder's K.mtx and M.mtx, with xyz.csv: x, y, z and direction for each row, under a header. */
export async function loadModel(name: string): Promise<FiniteElementModel | undefined> {
  const folder = modelFolder(name);
  if (!folder) return undefined;
  const [K, M] = [await read(join(folder, 'K.mtx')), await read(join(folder, 'M.mtx'))];
  const lines = readFileSync(join(folder, 'xyz.csv'), 'utf8').trim().split('\n').slice(1);
  const cells = lines.map((line) => line.split(','));
  const [x, y, z, direction] = [0, 1, 2, 3].map((k) => Float64Array.from(cells, (row) => Number(row[k])));
  const shifted = (hz = HZ[name.split('-')[0]]) => add(1, K, -((2 * Math.PI * hz) ** 2), M);
  return { K, M, coordinates: { x, y, z, direction }, shifted };
}

const corpusPath = (file: string) => join(process.env.MINRES_CG_DATA ?? '.', 'corpus', file);

/** The systems that corpus.tsv lists, with their shifts. */
export function corpusShifts(): Map<string, number> {
  const list = corpusPath('corpus.tsv');
  const lines = existsSync(list) ? readFileSync(list, 'utf8').trim().split('\n').slice(1) : [];
  return new Map(lines.map((line) => line.split('\t')).map(([name, , shift]) => [name, Number(shift)]));
}

/** NAME − shift·NAME_M. b is NAME_b, or else random where there is a shift, and A times a random vector where not. */
export async function loadCorpusSystem(name: string): Promise<{ A: CsrMatrix; b: Float64Array }> {
  const shift = corpusShifts().get(name) ?? 0;
  const [matrix, mass, rhs] = ['', '_M', '_b'].map((ending) => corpusPath(`${name}${ending}.mtx.gz`));
  const K = await read(matrix);
  const A = shift === 0 ? K : add(1, K, -shift, existsSync(mass) ? await read(mass) : identity(K.rows));
  if (existsSync(rhs)) return { A, b: (await readVectors(createReadStream(rhs)))[0] };
  const random = randomVector(A.rows, 1);
  return { A, b: shift === 0 ? multiply(A, random) : random };
}
