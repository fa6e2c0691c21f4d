// The finest level: the scaled matrix and its near null space, node by node.
import { type CsrMatrix, diagonal, find } from '../../sparse/csr.js';
import type { NearNullSpace } from '../../sparse/geometry.js';
import type { Pacer } from '../../support/pacer.js';
import type { Source } from './algebra.js';
import type { Mesh, Motions } from './nodes.js';

export interface Finest extends Source {
  /** How many entries of its diagonal are zero, or of the rarer sign. */
  irregular: number;
  /** The rows on which the near null space is made to vanish, as every smooth error does. */
  held: number[];
  /** Makes the near null space, unscaled. */
  vectors(): NearNullSpace;
}

/** A row is held if its other entries, scaled to a unit diagonal, sum to less: it is eliminated, or has a penalty. */
export const HELD = 0.05;
/** With a larger sum it is coupled so strongly that the smoother needs a coarse level. */
const COUPLED = 0.5;
const SAMPLE = 3000;
/** Rows between looks at the clock. */
const SLICE = 2 ** 14;

/** If it is −A that has the positive diagonal, the cycle is made for that. No method minds the sign. */
export function finestOf(A: CsrMatrix, scale: Float64Array, mesh: Mesh, vectors: Finest['vectors']): Finest {
  const d = diagonal(A);
  let [positive, negative] = [0, 0];
  for (let i = 0; i < d.length; i++) {
    if (d[i] > 0) positive++;
    if (d[i] < 0) negative++;
  }
  const irregular = A.rows - Math.max(positive, negative);
  return { A, scale, ...mesh, vectors, irregular, held: heldRows(A, d), negated: negative > positive };
}

/** Whether a row's other entries, scaled to a unit diagonal, sum to more than a bound. */
function isCoupled(
  { rowPtr, colIdx, values }: CsrMatrix,
  i: number,
  bound: number,
  diagonalAt: (j: number) => number,
): boolean {
  const own = Math.sqrt(Math.abs(diagonalAt(i)));
  let sum = 0;
  for (let p = rowPtr[i]; own > 0 && p < rowPtr[i + 1] && sum <= bound; p++) {
    const other = colIdx[p] === i ? 0 : Math.sqrt(Math.abs(diagonalAt(colIdx[p])));
    if (other > 0) sum += Math.abs(values[p]) / other / own;
  }
  return sum > bound;
}

function heldRows(A: CsrMatrix, d: Float64Array): number[] {
  const held: number[] = [];
  const diagonalAt = (j: number) => d[j];
  for (let i = 0; i < A.rows; i++) if (!isCoupled(A, i, HELD, diagonalAt)) held.push(i);
  return held;
}

/** Whether a sample shows new values to have the old sign, and no need of the coarse levels in the rows that were `held`. */
export function isAlike(A: CsrMatrix, { negated }: Source, held: readonly number[]): boolean {
  const diagonalAt = (j: number) => A.values[find(A, j, j)] ?? 0;
  for (let k = 0; k < held.length; k += Math.ceil(held.length / SAMPLE)) {
    if (isCoupled(A, held[k], COUPLED, diagonalAt)) return false;
  }
  let votes = 0;
  for (let i = 0; i < A.rows; i += Math.ceil(A.rows / SAMPLE)) votes += Math.sign(diagonalAt(i));
  return votes < 0 === negated;
}

/** The largest entry of vector ÷ scale in the rows that have a place. */
function largestOf(vector: ArrayLike<number>, scale: Float64Array, places: Int32Array): number {
  let largest = Number.MIN_VALUE;
  for (let i = 0; i < places.length; i++) {
    const size = Math.abs(vector[i] / scale[i]);
    if (size > largest && places[i] >= 0) largest = size;
  }
  return largest;
}

/** The caller's vectors in the scaled unknowns, slot by slot, with a largest entry of 1, and 0 in the `held` rows. */
export async function scaledMotions(finest: Finest, held: readonly number[], pacer: Pacer): Promise<Motions> {
  const { scale, nodes } = finest;
  const [vectors, free] = [finest.vectors(), nodes.places.slice()];
  for (const i of held) free[i] = -1;
  await pacer.breathe();
  const units = vectors.map((vector) => largestOf(vector, scale, free));
  const width = vectors.length;
  const values = new Float64Array(nodes.count * nodes.size * width);
  const putRows = (from: number, to: number) => {
    for (let i = from; i < to; i++) {
      for (let k = 0; k < width && free[i] >= 0; k++) values[free[i] * width + k] = vectors[k][i] / scale[i] / units[k];
    }
  };
  for (let i = 0; i < free.length; i += SLICE) {
    putRows(i, Math.min(free.length, i + SLICE));
    await pacer.breathe();
  }
  return { width, values };
}

/**
 * So many rough eigenvectors for the lowest eigenvalues. Rows with a negative diagonal come first: a coarse level does
 * not show those that are uncoupled.
 */
export async function lowestOf(
  { A, negated }: Source,
  count: number,
  coarse: (count: number) => Promise<Float64Array[]>,
) {
  const units: Float64Array[] = [];
  for (let i = 0, d = diagonal(A); i < d.length && units.length < count; i++) {
    if (negated ? d[i] > 0 : d[i] < 0) units.push(new Float64Array(d.length).fill(1, i, i + 1));
  }
  return [...units, ...(await coarse(count - units.length))];
}
