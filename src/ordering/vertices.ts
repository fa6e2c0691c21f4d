// Which rows of a matrix an ordering treats as one vertex, and which it leaves out.
import type { CsrMatrix } from '../sparse/csr.js';
import { nodeStarts } from '../sparse/nodes.js';
import type { Pacer } from '../support/pacer.js';

export interface Vertices {
  /** Vertex v is the `weight[v]` rows from `firstRow[v]` on. */
  firstRow: Int32Array;
  weight: Int32Array;
  /** Whether the rows of each vertex have exactly one pattern. */
  exact: boolean;
  /** The rows that are left out, the shortest first. They come last in an order. */
  dense: number[];
}

/**
 * A row of d entries is scanned each time that one of its d neighbours is eliminated. It is dense if that alone would
 * cost more than so many passes over the matrix.
 */
const DENSE_PASSES = 12;

/** Rows between looks at the clock. */
const SLICE = 8192;

/** Nodes whose rows differ are looked for where rows have so many entries, by this many samples. */
const LONG_ROWS = 40;
const SAMPLES = 64;
/** The least share of such a node's blocks that must be stored. */
const FULL_ENOUGH = 0.75;

export const longestSparseRow = (A: CsrMatrix) => Math.sqrt(DENSE_PASSES * A.colIdx.length);

function hasDiagonal({ rowPtr, colIdx }: CsrMatrix, i: number): boolean {
  for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) if (colIdx[p] === i) return true;
  return false;
}

/** Where the nodes that begin at row `from` start, as far as a slice goes, and where the last of them ends. */
function nodesFrom(A: CsrMatrix, from: number): Int32Array {
  const rows = Math.min(SLICE, A.rows - from);
  const starts = nodeStarts({ ...A, rows, rowPtr: A.rowPtr.subarray(from) });
  // The last one may go on in the next slice.
  return from + rows < A.rows && starts.length > 2 ? starts.subarray(0, -1) : starts;
}

/** Runs of rows that have one pattern and are coupled to each other. */
async function exactNodes(A: CsrMatrix, pacer: Pacer, longest: number): Promise<Vertices> {
  const { rows, rowPtr } = A;
  const [firstRow, weight] = [new Int32Array(rows), new Int32Array(rows)];
  const dense: number[] = [];
  let [i, size] = [0, 0];
  const addSlice = (from: number) => {
    const starts = nodesFrom(A, from);
    for (let k = 1; k < starts.length; k++) {
      const end = from + starts[k];
      if (rowPtr[i + 1] - rowPtr[i] > longest) while (i < end) dense.push(i++);
      const step = end - i > 1 && hasDiagonal(A, i) ? end - i : 1;
      for (; i < end; i += step) {
        firstRow[size] = i;
        weight[size++] = step;
      }
    }
  };
  for (; i < rows; await pacer.breathe()) addSlice(i);
  dense.sort((i, j) => rowPtr[i + 1] - rowPtr[i] - (rowPtr[j + 1] - rowPtr[j]));
  return { firstRow: firstRow.subarray(0, size), weight: weight.subarray(0, size), exact: true, dense };
}

/** Whether the matrix consists of nearly full square blocks of that width. */
function hasBlocks({ rows, rowPtr, colIdx }: CsrMatrix, width: number): boolean {
  if (rows % width > 0) return false;
  let [stored, blocks] = [0, 0];
  for (let k = 0; k < SAMPLES; k++) {
    const i = width * Math.floor(((k + 0.5) / SAMPLES) * (rows / width));
    const columns = colIdx.subarray(rowPtr[i], rowPtr[i + width]);
    stored += columns.length;
    blocks += new Set(columns.map((j) => j / width)).size;
  }
  return stored >= FULL_ENOUGH * blocks * width * width;
}

/** The width of the blocks that A's long rows nearly fill, if that is more than `least`. */
export function blockWidth(A: CsrMatrix, least: number): number | undefined {
  if (A.colIdx.length <= LONG_ROWS * A.rows) return undefined;
  return [6, 3, 2].find((width) => width > 1.15 * least && hasBlocks(A, width));
}

/** Whether the rows from `from` up to `to` are near each other: each has a column in a node that their longest reaches. */
function areKin({ rowPtr, colIdx }: CsrMatrix, from: number, to: number): boolean {
  const nodeAt = (p: number) => Math.floor(colIdx[p] / (to - from));
  let longest = from;
  for (let i = from + 1; i < to; i++)
    if (rowPtr[i + 1] - rowPtr[i] > rowPtr[longest + 1] - rowPtr[longest]) longest = i;
  const meetsLongest = (i: number) => {
    for (let p = rowPtr[i], q = rowPtr[longest]; p < rowPtr[i + 1] && q < rowPtr[longest + 1]; ) {
      // Rows whose only bond is to lie side by side are not kin.
      if (colIdx[p] >= from && colIdx[p] < to) p++;
      else if (nodeAt(p) === nodeAt(q)) return true;
      else if (colIdx[p] < colIdx[q]) p++;
      else q++;
    }
    return rowPtr[i + 1] === rowPtr[i] || (colIdx[rowPtr[i]] >= from && colIdx[rowPtr[i + 1] - 1] < to);
  };
  for (let i = from; i < to; i++) if (!meetsLongest(i)) return false;
  return true;
}

/** Nodes of `width` rows. Unrelated rows, such as constraints, stay single: as one vertex they would tie far parts. */
function nodesOfWidth(A: CsrMatrix, width: number): Vertices {
  const [firstRow, weight] = [new Int32Array(A.rows), new Int32Array(A.rows)];
  let size = 0;
  for (let from = 0; from < A.rows; from += width) {
    const step = areKin(A, from, from + width) ? width : 1;
    for (let i = from; i < from + width; i += step) {
      firstRow[size] = i;
      weight[size++] = step;
    }
  }
  return { firstRow: firstRow.subarray(0, size), weight: weight.subarray(0, size), exact: false, dense: [] };
}

/**
 * The unknowns of a finite-element node become one vertex. They are also recognised where the entries that cancel to 0
 * have been dropped, so that their patterns differ a little.
 */
export async function findVertices(A: CsrMatrix, pacer: Pacer, longest = longestSparseRow(A)): Promise<Vertices> {
  const nodes = await exactNodes(A, pacer, longest);
  const width = nodes.dense.length === 0 && blockWidth(A, A.rows / nodes.weight.length);
  const wider = width ? nodesOfWidth(A, width) : nodes;
  return wider.weight.length < nodes.weight.length ? wider : nodes;
}
