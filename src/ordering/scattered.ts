// Nodes whose rows do not lie together, as when a mesh's unknowns are numbered direction by direction.
import type { CsrMatrix } from '../sparse/csr.js';
import { haveOnePattern } from '../sparse/nodes.js';
import type { Steps } from '../support/pacer.js';

const LARGEST_NODE = 6;
const SAMPLES = 32;
/** Rows between looks at the clock. */
const SLICE = 2048;

/** Row i, and the rows that are coupled to it and have its pattern. */
function nodeOf(A: CsrMatrix, i: number): number[] {
  const node = [i];
  for (let p = A.rowPtr[i]; p < A.rowPtr[i + 1] && node.length < LARGEST_NODE; p++) {
    if (A.colIdx[p] !== i && haveOnePattern(A, i, A.colIdx[p])) node.push(A.colIdx[p]);
  }
  return node;
}

/** The rows of a node, by a sample: `all` of them, and those that lie `together`. */
export function nodeSizes(A: CsrMatrix): { all: number; together: number } {
  let [nodes, runs] = [0, 0];
  for (let k = 0; k < SAMPLES; k++) {
    const i = Math.floor(((k + 0.5) / SAMPLES) * A.rows);
    const node = nodeOf(A, i);
    nodes += 1 / node.length;
    runs += 1 / node.filter((j) => Math.abs(j - i) < node.length).length;
  }
  return { all: SAMPLES / nodes, together: SAMPLES / runs };
}

/** The pattern of A with each node's rows side by side, and the row of A for each of its rows. Not sorted. */
export function* gatheringNodes(A: CsrMatrix): Steps<{ pattern: CsrMatrix; original: Int32Array }> {
  const { rows, rowPtr, colIdx } = A;
  const [original, place] = [new Int32Array(rows), new Int32Array(rows).fill(-1)];
  for (let i = 0, k = 0; i < rows; i++) {
    if (i % SLICE === 0) yield;
    if (place[i] >= 0) continue;
    for (const j of nodeOf(A, i)) {
      if (place[j] >= 0) continue;
      place[j] = k;
      original[k++] = j;
    }
  }
  const [pointers, columns] = [new Int32Array(rows + 1), new Int32Array(colIdx.length)];
  for (let k = 0, at = 0; k < rows; pointers[++k] = at) {
    if (k % SLICE === 0) yield;
    for (let p = rowPtr[original[k]], end = rowPtr[original[k] + 1]; p < end; p++) columns[at++] = place[colIdx[p]];
  }
  return { pattern: { ...A, rowPtr: pointers, colIdx: columns, values: new Float64Array(0) }, original };
}
