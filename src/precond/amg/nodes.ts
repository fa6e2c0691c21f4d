import type { BlockPattern } from '../../sparse/block-pattern.js';
import type { CsrMatrix } from '../../sparse/csr.js';
import { byRow, type Coordinates, type RowCoordinates } from '../../sparse/geometry.js';
import { nodeStarts } from '../../sparse/nodes.js';
import { naturalOrder } from '../../sparse/permutation.js';

/** The rows of a level, in nodes of `size` slots. A node with a fixed direction leaves that slot empty. */
export interface Nodes {
  count: number;
  size: number;
  /** For each row, `size` times its node plus its slot. */
  places: Int32Array;
  /** If they have been renumbered, the number that each had. */
  order?: Int32Array;
}

export interface Mesh {
  nodes: Nodes;
  /** The blocks that a matrix has between them, and the diagonal ones. */
  pattern: BlockPattern;
}

/** The near null space on a level: for each slot of each node, a row of `width` numbers. */
export interface Motions {
  width: number;
  values: Float64Array;
}

const LARGEST_NODE = 6;
/** Below this share of the rows, rotations make nodes of their own, and spare all other nodes three empty slots. */
const RARE = 0.1;
const SAMPLED_ROWS = 3000;
/** A scalar stencil fills half of its 2 × 2 blocks. */
const LEAST_FILLING = 0.55;
/** Blocks that straddle true nodes are less full by this factor. A scalar stencil looks the same from every row. */
const ASKEW = 0.9;
/** A row annihilates the constant if it leaves less than this share of what it leaves of a translation. */
const ANNIHILATED = 0.25;
/** What a row leaves below this share of its largest entry says nothing. */
const ROUNDING = 1e-3;

export const fullNodes = (count: number, size: number): Nodes => ({ count, size, places: naturalOrder(count * size) });

/** Rows that follow each other at one position, in different directions, make a node. */
function groupRows({ x, y, z, direction }: RowCoordinates, order: Int32Array, slots: number[], size: number): Nodes {
  const places = new Int32Array(order.length);
  let [count, taken, last] = [0, 0, -1];
  for (const i of order) {
    const slot = slots[direction[i]];
    if (last < 0 || x[i] !== x[last] || y[i] !== y[last] || z[i] !== z[last] || taken & (1 << slot)) {
      count++;
      taken = 0;
    }
    taken |= 1 << slot;
    places[i] = (count - 1) * size + slot;
    last = i;
  }
  return { count, size, places };
}

export function nodesAt(coordinates: Coordinates, n: number): Nodes {
  const rows = byRow(coordinates, n);
  const { x, y, z, direction } = rows;
  const counts = new Array<number>(7).fill(0);
  for (let i = 0; i < n; i++) counts[direction[i]]++;
  const folded = (d: number) => (d > 3 && counts[4] + counts[5] + counts[6] < RARE * n ? d - 3 : d);
  const used = [...new Set(counts.flatMap((count, d) => (count > 0 ? folded(d) : [])))];
  const slots = counts.map((_, d) => used.indexOf(folded(d)));
  const order = naturalOrder(n);
  const nodes = groupRows(rows, order, slots, used.length);
  if (used.length === 1 || nodes.count < 0.9 * n) return nodes;
  // The rows are numbered direction by direction, or in no order.
  order.sort((i, j) => x[i] - x[j] || y[i] - y[j] || z[i] - z[j] || i - j);
  return groupRows(rows, order, slots, used.length);
}

/** The first rows of a sample of nodes, which leaves room for one more row. */
function* sampledNodes({ rows }: CsrMatrix, size: number): Generator<number> {
  for (let i = 0; i + size < rows; i += size * Math.ceil(rows / SAMPLED_ROWS)) yield i;
}

/** The share of a sample of A's size × size blocks that its entries fill, if the first block begins at `offset`. */
function filling(A: CsrMatrix, size: number, offset: number): number {
  let [entries, blocks] = [0, 0];
  for (const i of sampledNodes(A, size)) {
    const columns = A.colIdx.subarray(A.rowPtr[i + offset], A.rowPtr[i + offset + size]);
    entries += columns.length;
    blocks += new Set(columns.map((j) => (j + size - offset) / size)).size;
  }
  return entries / (blocks * size * size);
}

/** The node size of a matrix whose zeros have been dropped, so that the rows of a node differ. */
function strideOf(A: CsrMatrix): number {
  const sizes = [6, 3, 2].filter((size) => A.rows % size === 0);
  const fillings = sizes.map((size) => {
    const aligned = filling(A, size, 0);
    return filling(A, size, 1) < ASKEW * aligned ? aligned : 0;
  });
  return sizes[fillings.indexOf(Math.max(LEAST_FILLING, ...fillings))] ?? 1;
}

/** Whether A annihilates the constant far better than the nodes' translations, as a scalar field in thin layers does. */
function isScalar(A: CsrMatrix, { size, places }: Nodes): boolean {
  const { rows, rowPtr, colIdx, values } = A;
  let votes = 0;
  for (let i = 0; i < rows; i += Math.ceil(rows / SAMPLED_ROWS)) {
    let [constant, translation, largest] = [0, 0, 0];
    for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
      constant += values[p];
      if (places[colIdx[p]] % size === places[i] % size) translation += values[p];
      largest = Math.max(largest, Math.abs(values[p]));
    }
    votes += Math.abs(constant) + ROUNDING * largest < ANNIHILATED * Math.abs(translation) ? 1 : -1;
  }
  return votes > 0;
}

/** The nodes that A's pattern shows: of the size that holds the most rows. */
function nodesInPattern(A: CsrMatrix): Nodes {
  const starts = nodeStarts(A, LARGEST_NODE);
  const lengths = starts.subarray(1).map((end, k) => end - starts[k]);
  const rowsIn = new Array<number>(LARGEST_NODE + 1).fill(0);
  for (const length of lengths) rowsIn[length] += length;
  const size = Math.max(1, rowsIn.indexOf(Math.max(...rowsIn)));
  if (size === 1) {
    const stride = strideOf(A);
    return fullNodes(A.rows / stride, stride);
  }
  // Fixed rows that kept their place break up a node's pattern, but not the stride.
  const astray = lengths.filter((length, k) => length === size && starts[k] % size !== 0).length;
  if (astray <= 0.01 * lengths.length && A.rows % size === 0) return fullNodes(A.rows / size, size);
  const places = new Int32Array(A.rows);
  let count = 0;
  lengths.forEach((length, k) => {
    for (let row = 0; row < length; row++) places[starts[k] + row] = count * size + row;
    count += Math.ceil(length / size);
  });
  return { count, size, places };
}

/** The nodes that A shows. */
export function nodesOf(A: CsrMatrix): Nodes {
  const nodes = nodesInPattern(A);
  return nodes.size > 1 && isScalar(A, nodes) ? fullNodes(A.rows, 1) : nodes;
}

/** For each slot, the vector that is 1 there in every node. */
export function translations({ size, places }: Nodes): Float64Array[] {
  return Array.from({ length: size }, (_, slot) =>
    new Float64Array(places.length).map((_, i) => (places[i] % size === slot ? 1 : 0)),
  );
}
