// A sliver, a stiff spring or a contact ties a few nodes so tightly that none can move alone, and Jacobi on nodes stalls
// there. So the finest level's smoother solves for such nodes together.
import type { CsrMatrix } from '../../sparse/csr.js';
import type { Graph } from './aggregation.js';
import type { BlockAlgebra, HeapMatrix } from './algebra.js';
import type { BlockMatrix } from './blocks.js';
import type { Nodes } from './nodes.js';
import { membersOf } from './pattern.js';

export interface Patch {
  /** The places of its nodes' slots. */
  places: number[];
  /** By rows. EEᵀ is the inverse of the normalised matrix on those places. */
  E: Float32Array;
}

/** The norm of a tight connection between nodes of up to three rows. One of rank one is singular at 1. */
const TIGHT = 0.8;
const LARGEST_PATCH = 48;

/** Joins nodes along their tight connections, the tightest first, while a patch stays small. */
export function tiedNodes({ rows, rowPtr, colIdx, norms, strongest }: Graph, size: number): number[][] {
  const tight = TIGHT * Math.max(1, Math.sqrt(size / 3));
  const ties: { i: number; j: number; norm: number }[] = [];
  for (let i = 0; i < rows; i++) {
    if (strongest[i] <= tight) continue;
    for (let p = rowPtr[i]; colIdx[p] < i; p++) if (norms[p] > tight) ties.push({ i, j: colIdx[p], norm: norms[p] });
  }
  const groups = new Map<number, number[]>();
  for (const { i, j } of ties.sort((a, b) => b.norm - a.norm)) {
    const [first, second] = [groups.get(i) ?? [i], groups.get(j) ?? [j]];
    if (first === second || (first.length + second.length) * size > LARGEST_PATCH) continue;
    const union = [...first, ...second];
    for (const node of union) groups.set(node, union);
  }
  return [...new Set(groups.values())];
}

/** Sets `dense` to A's entries between some nodes. */
function submatrix(nodes: number[], { rowPtr, colIdx, values, height: size }: BlockMatrix, dense: Float32Array): void {
  const m = nodes.length * size;
  dense.fill(0);
  for (const [a, node] of nodes.entries()) {
    for (let p = rowPtr[node]; p < rowPtr[node + 1]; p++) {
      const b = nodes.indexOf(colIdx[p]);
      for (let k = 0; b >= 0 && k < size * size; k++) {
        dense[(a * size + Math.floor(k / size)) * m + b * size + (k % size)] = values[p * size * size + k];
      }
    }
  }
}

export async function patchesOn(algebra: BlockAlgebra, A: HeapMatrix, groups: number[][]): Promise<Patch[]> {
  const { heap, kernels, pacer } = algebra;
  const [E, L] = [algebra.allocate(LARGEST_PATCH ** 2), heap.allocate(kernels.factorBytes(LARGEST_PATCH))];
  const size = A.height;
  const patches: Patch[] = [];
  for (const nodes of groups) {
    const m = nodes.length * size;
    const dense = heap.f32(E, m * m);
    submatrix(nodes, A, dense);
    kernels.inverseFactor(E, m, L, E);
    const places = Array.from({ length: m }, (_, k) => nodes[Math.floor(k / size)] * size + (k % size));
    patches.push({ places, E: dense.slice() });
    if (pacer.due()) await pacer.pause();
  }
  algebra.free(E, L);
  return patches;
}

/** x ← Ex or Eᵀx, where E is the identity outside the patches. */
export function applyPatches(patches: Patch[], x: Float32Array, transposed: boolean): void {
  const own = new Float32Array(LARGEST_PATCH);
  for (const { places, E } of patches) {
    const m = places.length;
    for (let a = 0; a < m; a++) own[a] = x[places[a]];
    for (let a = 0; a < m; a++) {
      let sum = 0;
      for (let b = 0; b < m; b++) sum += E[transposed ? b * m + a : a * m + b] * own[b];
      x[places[a]] = sum;
    }
  }
}

/** D⁻¹ = (GE)(GE)ᵀ on the rows of the nodes, where D holds A's entries within each patch and each other node. */
export function inverseDiagonal(G: Float32Array, patches: Patch[], { count, size, places }: Nodes): CsrMatrix {
  // GE is block diagonal. Each place has its row of its block in `factor`, from its start on.
  const factor = new Float32Array(patches.reduce((sum, { E }) => sum + E.length, G.length));
  factor.set(G);
  const starts = new Int32Array(count * size).map((_, place) => place * size);
  const blocks = starts.map((_, place) => place / size);
  let at = G.length;
  for (const [k, patch] of patches.entries()) {
    const m = patch.places.length;
    for (const [a, place] of patch.places.entries()) {
      blocks[place] = count + k;
      starts[place] = at;
      for (let b = 0; b < m; b++, at++) {
        for (let c = 0; c < size; c++) factor[at] += G[place * size + c] * patch.E[(a - (a % size) + c) * m + b];
      }
    }
  }
  const blockOf = places.map((place) => blocks[place]);
  const members = membersOf(blockOf, count + patches.length);
  const n = places.length;
  const [rowPtr, colIdx, values] = [new Int32Array(n + 1), new Int32Array(at), new Float64Array(at)];
  for (let i = 0, q = 0; i < n; rowPtr[++i] = q) {
    const m = blockOf[i] < count ? size : patches[blockOf[i] - count].places.length;
    const own = starts[places[i]];
    for (let p = members.rowPtr[blockOf[i]]; p < members.rowPtr[blockOf[i] + 1]; p++, q++) {
      const j = members.colIdx[p];
      let sum = 0;
      for (let k = 0, other = starts[places[j]]; k < m; k++) sum += factor[own + k] * factor[other + k];
      colIdx[q] = j;
      values[q] = sum;
    }
  }
  return { rows: n, cols: n, rowPtr, colIdx: colIdx.subarray(0, rowPtr[n]), values: values.subarray(0, rowPtr[n]) };
}
