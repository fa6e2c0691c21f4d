import type { CsrMatrix } from '../sparse/csr.js';
import { GrowingRows, grown } from './growing-rows.js';

/** One column of a Schur complement: its diagonal entry, and the other nonzeros in no order. */
export class Column {
  index = 0;
  diagonal = 0;
  count = 0;
  readonly rows: Int32Array;
  readonly values: Float64Array;
  /** The largest magnitude off the diagonal, and its row. */
  largest = 0;
  largestRow = 0;
  /** The sum of the magnitudes off the diagonal. */
  sum = 0;

  constructor(n: number) {
    this.rows = new Int32Array(n);
    this.values = new Float64Array(n);
  }
}

const NONE = -1;

/**
 * The Schur complement A − LDLᵀ of a factorisation in progress, of which any column can be formed on demand (Crout's
 * order; Li and Saad, 2005). Rows keep their indices in A, so pivoting moves no data.
 */
export class SchurComplement {
  /** Row k holds column k of L: first the eliminated rows, in the order of elimination, then from `live[k]` the rest. */
  readonly L: GrowingRows;
  /** What has been added to the diagonal of A. */
  readonly shift: Float64Array;
  private readonly live: Int32Array;
  /** 1 for a row that is eliminated, or is already listed in the column being formed. */
  private readonly closed: Uint8Array;
  private readonly work: Float64Array;
  // Each row of LD is a linked list of (column, weight). Eliminated rows give their nodes to the list `spare`.
  private readonly head: Int32Array;
  private next: Int32Array;
  private column: Int32Array;
  private weight: Float64Array;
  private spare = NONE;
  private nodes = 0;

  constructor(private readonly A: CsrMatrix) {
    const n = A.rows;
    this.L = new GrowingRows(n, A.values.length);
    this.shift = new Float64Array(n);
    this.live = new Int32Array(n);
    this.closed = new Uint8Array(n);
    this.work = new Float64Array(n);
    this.head = new Int32Array(n).fill(NONE);
    this.next = new Int32Array(n);
    this.column = new Int32Array(n);
    this.weight = new Float64Array(n);
  }

  /** Forms column j in `out`. */
  form(j: number, out: Column): void {
    const { A, closed, work, live, next, column, weight } = this;
    const { rowPtr, colIdx, values } = this.L;
    const { rows } = out;
    let count = 0;
    closed[j] = 1;
    work[j] = this.shift[j];
    for (let p = A.rowPtr[j], end = A.rowPtr[j + 1]; p < end; p++) {
      const i = A.colIdx[p];
      if (i === j) work[j] += A.values[p];
      if (closed[i] === 1) continue;
      closed[i] = 1;
      rows[count++] = i;
      work[i] = A.values[p];
    }
    for (let node = this.head[j]; node !== NONE; node = next[node]) {
      const k = column[node];
      const w = weight[node];
      if (w === 0) continue;
      for (let p = live[k], end = rowPtr[k + 1]; p < end; p++) {
        const i = colIdx[p];
        work[i] -= w * values[p];
        if (closed[i] === 1) continue;
        closed[i] = 1;
        rows[count++] = i;
      }
    }
    this.gather(j, count, out);
  }

  /** Takes row j out of the complement. */
  eliminate(j: number): void {
    const { live, next, column } = this;
    const { rowPtr, colIdx, values } = this.L;
    this.closed[j] = 1;
    for (let node = this.head[j]; node !== NONE; ) {
      const k = column[node];
      const first = live[k];
      const end = rowPtr[k + 1];
      let p = first;
      while (p < end && colIdx[p] !== j) p++;
      if (p < end) {
        const value = values[p];
        colIdx[p] = colIdx[first];
        values[p] = values[first];
        colIdx[first] = j;
        values[first] = value;
        live[k]++;
      }
      const following = next[node];
      next[node] = this.spare;
      this.spare = node;
      node = following;
    }
  }

  /** Records entry (i, k) of L and of LD, for the column k being written. Beside a 2×2 pivot either may be zero. */
  append(i: number, k: number, l: number, ld: number): void {
    if (l !== 0) this.L.push(i, l);
    else if (ld === 0) return;
    let node = this.spare;
    if (node === NONE) node = this.newNode();
    else this.spare = this.next[node];
    this.column[node] = k;
    this.weight[node] = ld;
    this.next[node] = this.head[i];
    this.head[i] = node;
  }

  endColumn(k: number): void {
    this.live[k] = this.L.rowPtr[k];
    this.L.endRow();
  }

  private newNode(): number {
    if (this.nodes === this.next.length) {
      this.next = grown(this.next, 2 * this.nodes);
      this.column = grown(this.column, 2 * this.nodes);
      this.weight = grown(this.weight, 2 * this.nodes);
    }
    return this.nodes++;
  }

  /** Moves column j from the work space, which it leaves clean, to `out`, whose first `listed` rows name its entries. */
  private gather(j: number, listed: number, out: Column): void {
    const { closed, work } = this;
    const { rows, values } = out;
    let count = 0;
    let largest = 0;
    let sum = 0;
    for (let q = 0; q < listed; q++) {
      const i = rows[q];
      const value = work[i];
      work[i] = 0;
      closed[i] = 0;
      if (value === 0) continue;
      const size = Math.abs(value);
      sum += size;
      if (size > largest) {
        largest = size;
        out.largestRow = i;
      }
      rows[count] = i;
      values[count++] = value;
    }
    out.index = j;
    out.diagonal = work[j];
    out.count = count;
    out.largest = largest;
    out.sum = sum;
    work[j] = 0;
    closed[j] = 0;
  }
}
