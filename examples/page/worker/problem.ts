// Turns the page's choices into a matrix and its right-hand sides.
import { brake, brakeMatrix } from '../../../src/gallery/brake.js';
import { helmholtz } from '../../../src/gallery/helmholtz.js';
import { type CsrMatrix, SolverError } from '../../../src/index.js';
import { readSystem, readVectors } from '../../../src/io/read.js';
import { checkMatrix } from '../../../src/sparse/validate.js';
import { randomVector } from '../../../src/support/random.js';
import type { Disc, Problem, Source, Summary } from '../protocol.js';
import { commentOf } from './comment.js';

interface RightHandSides {
  name: string;
  columns: Float64Array[];
}

interface Loaded extends Pick<Summary, 'name' | 'comment' | 'grid' | 'disc'> {
  matrix: CsrMatrix;
  own?: RightHandSides;
}

/** A small smooth bump in the middle slice of the m³ grid, off its axes so that it excites many modes. */
function bump(m: number): Float64Array {
  return Float64Array.from({ length: m ** 3 }, (_, row) => {
    const [x, y, z] = [row, row / m, row / m ** 2].map((index) => ((Math.floor(index) % m) + 1) / (m + 1));
    return Math.exp(-((x - 0.3) ** 2 + (y - 0.38) ** 2 + (z - 0.46) ** 2) / 0.08 ** 2);
  });
}

/** One newton along the axis, on the free node that lies farthest along −x. */
function tap({ mesh: { nodes } }: Disc, n: number): Float64Array {
  let rim = 0;
  for (let at = 0; at < n; at += 3) if (nodes[at] < nodes[rim]) rim = at;
  const force = new Float64Array(n);
  force[rim + 2] = 1;
  return force;
}

/** Puts the file's name before the message of a refusal. */
async function reading<T>(file: File, read: () => Promise<T>): Promise<T> {
  try {
    return await read();
  } catch (error) {
    if (error instanceof SolverError) throw new SolverError(error.code, `${file.name}: ${error.message}`);
    if (!(error instanceof DOMException)) throw error;
    throw new SolverError('file-system', `${file.name} cannot be read. It may be a folder, or have changed since.`);
  }
}

async function loadSource(source: Source, signal: AbortSignal): Promise<Loaded> {
  if (source.kind === 'file') {
    const { file, variable } = source;
    return reading(file, async () => {
      const { matrix, rhs } = await readSystem(file, { signal, variable });
      const own = rhs && { name: 'In the file', columns: rhs };
      return { name: file.name, comment: await commentOf(file), matrix: checkMatrix(matrix), own };
    });
  }
  const { kind, size } = source;
  if (kind === 'helmholtz') {
    const own = { name: 'A small source', columns: [bump(size)] };
    return { name: `−Δ − k²I on a ${size}³ grid`, comment: '', matrix: helmholtz(size), own, grid: size };
  }
  const { mesh, pad } = brake(size);
  const matrix = brakeMatrix(size);
  const own = { name: 'A force on the rim', columns: [tap({ mesh, pad }, matrix.rows)] };
  return { name: 'K − |γ|²M of the brake disc', comment: '', matrix, own, disc: { mesh, pad } };
}

async function loadRhs(rhs: Problem['rhs'], { matrix, own }: Loaded, signal: AbortSignal): Promise<RightHandSides> {
  const n = matrix.rows;
  if (rhs === 'random') return { name: 'Random', columns: [randomVector(n, 1)] };
  if (rhs === 'own' && own) return own;
  if (typeof rhs === 'string') return { name: 'Ones', columns: [new Float64Array(n).fill(1)] };
  return reading(rhs, async () => {
    const columns = await readVectors(rhs, { signal, length: n });
    const length = columns[0]?.length ?? 0;
    if (length === n) return { name: 'Your file', columns };
    throw new SolverError('invalid-vector', `It has vectors of length ${length}, but the matrix has ${n} rows.`);
  });
}

let kept: { version: number; loaded: Loaded } | undefined;

export async function load(problem: Problem, signal: AbortSignal): Promise<Loaded & { rhs: RightHandSides }> {
  if (kept?.version !== problem.version) {
    kept = undefined; // Two large matrices are never held at once.
    kept = { version: problem.version, loaded: await loadSource(problem.source, signal) };
  }
  return { ...kept.loaded, rhs: await loadRhs(problem.rhs, kept.loaded, signal) };
}
