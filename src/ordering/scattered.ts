// Nodes whose rows do not lie together, as when a mesh's unknowns are numbered direction by direction.
import type { CsrMatrix } from '../sparse/csr.js';
import { haveOnePattern } from '../sparse/nodes.js';

const LARGEST_NODE = 6;
const SAMPLES = 32;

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
