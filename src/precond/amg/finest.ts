// The finest level: the scaled matrix and its near null space, node by node.
import type { CsrMatrix } from '../../sparse/csr.js';
import type { NearNullSpace } from '../../sparse/geometry.js';
import { nodeStarts } from '../../sparse/nodes.js';
import { slicesOf } from '../../sparse/stream.js';
import type { Pacer } from '../../support/pacer.js';
import type { BlockAlgebra, HeapMatrix, Motions } from './algebra.js';
import type { BlockMatrix } from './blocks.js';
import type { Nodes } from './nodes.js';
import { type BlockPattern, membersOf, PatternBuilder } from './pattern.js';

/** Nodes between looks at the clock, less one. */
const SLICE = 255;
/** A row is held if its other entries, scaled to a unit diagonal, sum to less: it is eliminated, or has a penalty. */
const HELD = 0.05;

/** The blocks that A has between nodes, and the diagonal ones. */
async function patternOf(A: CsrMatrix, nodeOf: Int32Array, members: BlockPattern, size: number, pacer: Pacer) {
  const pattern = new PatternBuilder(members.rows, members.rows, Math.ceil((1.1 * A.colIdx.length) / size ** 2));
  const isNew = new Uint8Array(A.rows);
  for (const i of nodeStarts(A, size)) isNew[i] = 1;
  for (let node = 0; node < members.rows; node++) {
    const [first, end] = [members.rowPtr[node], members.rowPtr[node + 1]];
    for (let k = first; k < end; k++) {
      const i = members.colIdx[k];
      if (isNew[i] || nodeOf[i - 1] !== node) pattern.add(A.colIdx, A.rowPtr[i], A.rowPtr[i + 1], nodeOf);
    }
    pattern.add(members.colIdx, first, end, nodeOf);
    pattern.endRow(true);
    if ((node & SLICE) === 0) await pacer.breathe();
  }
  return pattern.finish();
}

/** diag(scale)·A·diag(scale) in blocks. */
export async function gather(algebra: BlockAlgebra, A: CsrMatrix, scale: Float64Array, nodes: Nodes) {
  const { heap, kernels } = algebra;
  const { count, size, places } = nodes;
  const nodeOf = places.map((place) => place / size);
  const blocks = algebra.create(await patternOf(A, nodeOf, membersOf(nodeOf, count), size, algebra.pacer), size);
  const scratch = algebra.scratch(kernels.gatherBytes(blocks.record));
  const args = [heap.copy(scale), heap.copy(nodeOf), heap.copy(places), scratch] as const;
  for (const [from, to, ...arrays] of slicesOf(A, heap)) {
    await algebra.overSlab(kernels.gather, from, to, ...arrays, blocks.record, ...args);
  }
  algebra.free(...args);
  return blocks;
}

/** The diagonal, slot by slot. */
function diagonalOf({ rows, height: size, rowPtr, colIdx, values }: BlockMatrix): Float32Array {
  const d = new Float32Array(rows * size);
  for (let node = 0; node < rows; node++) {
    const at = colIdx.indexOf(node, rowPtr[node]) * size * size;
    for (let k = 0; k < size; k++) d[node * size + k] = values[at + k * size + k];
  }
  return d;
}

/** Negates A if most of its diagonal is negative. Returns that diagonal as it was, and how many entries are positive now. */
export function makePositive(A: BlockMatrix) {
  const diagonal = diagonalOf(A);
  let [positive, negative] = [0, 0];
  for (let k = 0; k < diagonal.length; k++) {
    if (diagonal[k] > 0) positive++;
    if (diagonal[k] < 0) negative++;
  }
  const negated = negative > positive;
  if (negated) for (let { values } = A, k = 0; k < values.length; k++) values[k] *= -1;
  return { diagonal, negated, positive: Math.max(positive, negative) };
}

/** For each slot, 1 if it is held or empty. */
function heldSlots({ rows, height: size, rowPtr, colIdx, values }: BlockMatrix, diagonal: Float32Array): Uint8Array {
  const weights = diagonal.map((d) => d && 1 / Math.sqrt(Math.abs(d)));
  const held = new Uint8Array(weights.length);
  for (let node = 0, i = 0; node < rows; node++) {
    for (let row = 0; row < size; row++, i++) {
      let sum = 0;
      for (let p = rowPtr[node]; p < rowPtr[node + 1] && sum <= HELD; p++) {
        for (let c = 0, j = colIdx[p] * size; c < size; c++, j++) {
          if (j !== i) sum += Math.abs(values[(p * size + row) * size + c]) * weights[j] * weights[i];
        }
      }
      held[i] = sum > HELD ? 0 : 1;
    }
  }
  return held;
}

/** Writes vector ÷ scale, with a largest entry of 1, to every `width`-th number of B. */
function putMotion(B: Float64Array, width: number, vector: ArrayLike<number>, scale: Float64Array, places: Int32Array) {
  let largest = Number.MIN_VALUE;
  for (let i = 0; i < places.length; i++) {
    const size = Math.abs(vector[i] / scale[i]);
    if (places[i] >= 0 && size > largest) largest = size;
  }
  for (let i = 0; i < places.length; i++) if (places[i] >= 0) B[places[i] * width] = vector[i] / scale[i] / largest;
}

/** The caller's vectors in the scaled unknowns, slot by slot. They vanish on held rows, as every smooth error does. */
export async function scaledMotions(
  algebra: BlockAlgebra,
  A: HeapMatrix,
  diagonal: Float32Array,
  vectors: NearNullSpace,
  scale: Float64Array,
  { places }: Nodes,
): Promise<Motions> {
  await algebra.pacer.breathe();
  const held = heldSlots(A, diagonal);
  const free = places.map((place) => (held[place] ? -1 : place));
  const width = vectors.length;
  const address = algebra.allocate(held.length * width, 8);
  for (const [k, vector] of vectors.entries()) {
    putMotion(algebra.heap.f64(address, held.length * width).subarray(k), width, vector, scale, free);
    await algebra.pacer.breathe();
  }
  return { width, address };
}
