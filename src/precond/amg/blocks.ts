import { sortRange } from '../../sparse/canonical.js';
import { type CsrMatrix, find } from '../../sparse/csr.js';
import type { Pattern } from '../../sparse/pattern.js';
import type { Pacer } from '../../support/pacer.js';
import { fullNodes, type Nodes } from './nodes.js';
import type { Blocks } from './pattern.js';

/** Blocks whose values the host has, each stored by rows. */
export interface BlockMatrix extends Blocks {
  values: Float32Array;
}

export const allRows = (M: Blocks): Nodes => fullNodes(M.rows, M.height);

/** Rows between looks at the clock, less one. */
const SLICE = 1023;

/** Spells block matrices out in CSR. Each result takes the place of the last, so they all need the room of one. */
export class CsrRoom {
  private readonly colIdx: Int32Array;
  private readonly values: Float64Array;

  constructor(
    matrices: readonly BlockMatrix[],
    private readonly pacer: Pacer,
  ) {
    const most = Math.max(0, ...matrices.map(({ values }) => values.length));
    this.colIdx = new Int32Array(most);
    this.values = new Float64Array(most);
  }

  /** The rows of M that `nodes` has, in its order. */
  async rowsOf(M: BlockMatrix, { places }: Nodes): Promise<CsrMatrix> {
    const { colIdx, values } = this;
    const { height, width } = M;
    const rowPtr = new Int32Array(places.length + 1);
    for (let i = 0, q = 0; i < places.length; rowPtr[++i] = q) {
      const node = Math.floor(places[i] / height);
      for (let p = M.rowPtr[node], end = M.rowPtr[node + 1]; p < end; p++) {
        const from = (p * height + places[i] - node * height) * width;
        const first = M.colIdx[p] * width;
        for (let c = 0; c < width; c++) {
          colIdx[q] = first + c;
          values[q++] = M.values[from + c];
        }
      }
      if ((i & SLICE) === 0) await this.pacer.breathe();
    }
    return this.matrix(rowPtr, M.cols * width);
  }

  /** The transpose of `rowsOf`. */
  async columnsOf(M: BlockMatrix, { places }: Nodes): Promise<CsrMatrix> {
    const { colIdx, values } = this;
    const { height, width } = M;
    const lengths = new Int32Array(M.cols);
    for (const place of places) {
      const node = Math.floor(place / height);
      for (let p = M.rowPtr[node]; p < M.rowPtr[node + 1]; p++) lengths[M.colIdx[p]]++;
    }
    const rowPtr = new Int32Array(M.cols * width + 1);
    for (let j = 0; j < M.cols * width; j++) rowPtr[j + 1] = rowPtr[j] + lengths[Math.floor(j / width)];
    const next = lengths.map((_, J) => rowPtr[J * width]);
    for (let i = 0; i < places.length; i++) {
      const node = Math.floor(places[i] / height);
      for (let p = M.rowPtr[node], end = M.rowPtr[node + 1]; p < end; p++) {
        const from = (p * height + places[i] - node * height) * width;
        const length = lengths[M.colIdx[p]];
        for (let c = 0, q = next[M.colIdx[p]]++; c < width; c++, q += length) {
          colIdx[q] = i;
          values[q] = M.values[from + c];
        }
      }
      if ((i & SLICE) === 0) await this.pacer.breathe();
    }
    return this.matrix(rowPtr, places.length);
  }

  private matrix(rowPtr: Int32Array, cols: number): CsrMatrix {
    const rows = rowPtr.length - 1;
    const count = rowPtr[rows];
    return { rows, cols, rowPtr, colIdx: this.colIdx.subarray(0, count), values: this.values.subarray(0, count) };
  }
}

/** The pattern of M's entries in the `rows` and `columns` that these nodes have. */
export function spelledPattern(M: Blocks, rows: Nodes, columns: Nodes): Pattern {
  const { height, width } = M;
  const { places } = rows;
  const columnAt = new Int32Array(M.cols * width).fill(-1);
  let isSorted = true;
  for (let j = 0; j < columns.places.length; j++) {
    columnAt[columns.places[j]] = j;
    if (j > 0 && columns.places[j] < columns.places[j - 1]) isSorted = false;
  }
  const [rowPtr, colIdx] = [new Int32Array(places.length + 1), new Int32Array(M.colIdx.length * height * width)];
  for (let i = 0, q = 0; i < places.length; rowPtr[++i] = q) {
    const node = Math.floor(places[i] / height);
    if (height > 1 && i > 0 && Math.floor(places[i - 1] / height) === node) {
      colIdx.copyWithin(q, rowPtr[i - 1], q);
      q += q - rowPtr[i - 1];
      continue;
    }
    for (let p = M.rowPtr[node], last = M.rowPtr[node + 1]; p < last; p++) {
      for (let at = M.colIdx[p] * width, end = at + width; at < end; at++)
        if (columnAt[at] >= 0) colIdx[q++] = columnAt[at];
    }
    if (!isSorted) sortRange(colIdx, rowPtr[i], q);
  }
  return { rowPtr, colIdx: colIdx.subarray(0, rowPtr[places.length]) };
}

/** A square M in the rows that `nodes` has, on both sides. */
export function matrixWithin(M: BlockMatrix, nodes: Nodes): CsrMatrix {
  const { size, places } = nodes;
  const { rowPtr, colIdx } = spelledPattern(M, nodes, nodes);
  const values = new Float64Array(colIdx.length);
  for (let i = 0; i < places.length; i++) {
    for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
      const [row, column] = [places[i], places[colIdx[p]]];
      const block = find(M, Math.floor(row / size), Math.floor(column / size));
      values[p] = M.values[(block * size + (row % size)) * size + (column % size)];
    }
  }
  return { rows: places.length, cols: places.length, rowPtr, colIdx, values };
}

/** The rows of Mx that `nodes` has. */
export function multiplyBlocks(M: BlockMatrix, { places }: Nodes, x: Float64Array): Float64Array {
  const { height, width, rowPtr, colIdx, values } = M;
  const y = new Float64Array(places.length);
  for (let i = 0; i < places.length; i++) {
    const node = Math.floor(places[i] / height);
    let sum = 0;
    for (let p = rowPtr[node], end = rowPtr[node + 1]; p < end; p++) {
      const from = (p * height + places[i] - node * height) * width;
      const first = colIdx[p] * width;
      for (let c = 0; c < width; c++) sum += values[from + c] * x[first + c];
    }
    y[i] = sum;
  }
  return y;
}
