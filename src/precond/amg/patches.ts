// A sliver, a stiff spring or a contact ties a few nodes so tightly that none can move alone, and Jacobi on nodes stalls
// there. So the finest level's smoother solves for such nodes together.
import type { BlockPattern } from '../../sparse/block-pattern.js';
import type { Blocks } from './pattern.js';

/** The norm of a tight connection between nodes of up to three rows. One of rank one is singular at 1. */
const TIGHT = 0.65;
const LARGEST_PATCH = 48;

/** Joins nodes along their tight connections, the tightest first, while a patch stays small. */
function tiedNodes({ rows, rowPtr, colIdx, height: size }: Blocks, norms: Float32Array): Map<number, number[]> {
  const tight = TIGHT * Math.max(1, Math.sqrt(size / 3));
  const ties: { i: number; j: number; norm: number }[] = [];
  for (let i = 0; i < rows; i++) {
    for (let p = rowPtr[i]; colIdx[p] < i; p++) {
      if (Math.abs(norms[p]) > tight) ties.push({ i, j: colIdx[p], norm: Math.abs(norms[p]) });
    }
  }
  const groups = new Map<number, number[]>();
  for (const { i, j } of ties.sort((a, b) => b.norm - a.norm)) {
    const [first, second] = [groups.get(i) ?? [i], groups.get(j) ?? [j]];
    if (first === second || (first.length + second.length) * size > LARGEST_PATCH) continue;
    const union = [...first, ...second].sort((a, b) => a - b);
    for (const node of union) groups.set(node, union);
  }
  return groups;
}

/** Row i has the nodes of i's patch, or i alone. */
export function patchesOf(A: Blocks, norms: Float32Array): BlockPattern {
  const { rows } = A;
  const groups = tiedNodes(A, norms);
  const rowPtr = new Int32Array(rows + 1);
  for (const [node, { length }] of groups) rowPtr[node + 1] = length;
  for (let i = 0; i < rows; i++) rowPtr[i + 1] = rowPtr[i] + (rowPtr[i + 1] || 1);
  const colIdx = new Int32Array(rowPtr[rows]);
  for (let i = 0; i < rows; i++) colIdx[rowPtr[i]] = i;
  for (const [node, group] of groups) colIdx.set(group, rowPtr[node]);
  return { rows, cols: rows, rowPtr, colIdx };
}
