// Turns the page's choices into a matrix and its right-hand sides.
import { atFarCorner, brake } from '../../../src/gallery/brake.js';
import { helmholtz } from '../../../src/gallery/helmholtz.js';
import type { Coordinates, CsrMatrix, Note } from '../../../src/index.js';
import { generatedRhs, type RightHandSides, shifted } from '../../../src/io/model/system.js';
import { numberLabel } from '../../../src/plot/scale.js';
import type { Brake } from '../../../src/quadratic/index.js';
import type { Disc, Problem, Source, Summary } from '../protocol.js';
import { checkUnchanged, type Listener, loadFiles, loadRhsFile } from './files.js';

export type NotedRhs = RightHandSides & { notes?: Note[] };

export interface Loaded extends Pick<Summary, 'name' | 'comment' | 'notes' | 'grid' | 'disc' | 'body' | 'labels'> {
  /** The matrix to solve with. Beside a `mass` and no `model`, it is the stiffness. */
  matrix: CsrMatrix;
  mass?: CsrMatrix;
  model?: Brake['model'];
  coordinates?: Coordinates;
  /** What comes with the matrix, or else ones. It is read only if it is wanted. */
  own(listener: Listener): Promise<NotedRhs>;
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

async function loadSource(source: Source, listener: Listener): Promise<Loaded> {
  if (source.kind === 'file') return loadFiles(source, listener);
  const { kind, size } = source;
  if (kind === 'helmholtz') {
    const own = async () => ({ description: 'a small source', vectors: [{ re: bump(size) }] });
    return { name: `−Δ − k²I on a ${size}³ grid`, matrix: helmholtz(size), own, grid: size };
  }
  const { mesh, pad, model } = brake(size);
  const [disc, matrix, { coordinates }] = [{ mesh, pad }, atFarCorner(model), model];
  const own = async () => ({ description: 'a force on the rim', vectors: [{ re: tap(disc, matrix.rows) }] });
  return { name: 'K − |γ|²M of the brake disc', matrix, mass: model.M, model, coordinates, own, disc };
}

async function loadRhs(rhs: Problem['rhs'], loaded: Loaded, listener: Listener): Promise<NotedRhs> {
  if (typeof rhs !== 'string') return loadRhsFile(rhs, loaded, listener);
  return rhs === 'own' ? loaded.own(listener) : generatedRhs(rhs, { length: loaded.matrix.rows });
}

let kept: { version: number; loaded: Loaded } | undefined;

/** What the source holds, which is kept from task to task. */
export async function load({ version, source }: Problem, listener: Listener): Promise<Loaded> {
  if (kept?.version !== version) {
    kept = undefined; // Two large matrices are never held at once.
    kept = { version, loaded: await loadSource(source, listener) };
  } else if (source.kind === 'file') await checkUnchanged(source);
  return kept.loaded;
}

/** The system to solve. */
export async function loadSystem(problem: Problem, listener: Listener): Promise<Loaded & { rhs: NotedRhs }> {
  const loaded = await load(problem, listener);
  const system = { ...loaded, rhs: await loadRhs(problem.rhs, loaded, listener) };
  const { hz } = problem;
  if (!hz || !loaded.mass) return system;
  const matrix = shifted(loaded.matrix, (2 * Math.PI * hz) ** 2, loaded.mass);
  return { ...system, matrix, name: `K − ω²M at ${numberLabel(hz)} Hz` };
}
