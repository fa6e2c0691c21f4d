// Incomplete LDLᵀ with rook pivoting, after Greif, He and Liu, "SYM-ILDL", ACM TOMS 44 (2017).
import type { CsrMatrix } from '../sparse/csr.js';
import { positionsIn } from '../sparse/permutation.js';
import { equilibrate } from '../sparse/scaling.js';
import type { Pacer } from '../support/pacer.js';
import { DropRule } from './dropping.js';
import type { Factor } from './factor.js';
import { checkEntries } from './growing-rows.js';
import { isTiny, usableScale } from './pivots.js';
import { Column, SchurComplement } from './schur.js';

export interface IldlOptions {
  /** A column of L keeps about fill·nnz(A)/n entries at most. */
  fill: number;
  /** Entries below this share of their column's 1-norm are dropped. */
  dropTolerance: number;
  /** Past this many entries in L, `too-large` is thrown. */
  maxEntries?: number;
  /** Adds what is dropped beside a 1×1 pivot to the diagonal, so that the factor keeps A's row sums. */
  modified?: boolean;
}

/** A diagonal entry is a pivot if it is at least this share of its column's largest. */
const ALPHA = (1 + Math.sqrt(17)) / 8;
/** Growth past this, relative to A, has left nothing of A in a column, and would soon leave the range of f32. */
const MAX_GROWTH = 1e20;

class Elimination {
  /** How many rows are eliminated. They lead `order`. */
  k = 0;
  readonly schur: SchurComplement;
  private readonly order: Int32Array;
  private readonly position: Int32Array;
  /** Entry (i, j) of A is at most 1/(sᵢsⱼ): the measure of a tiny pivot, whether or not A is scaled. */
  private readonly s: Float64Array;
  private readonly rule: DropRule;
  private readonly inverseDiagonal: Float64Array;
  private readonly inverseCoupling: Float64Array;
  private negativePivots = 0;
  private replacedPivots = 0;
  private readonly columns: [Column, Column];
  private readonly kept: Float64Array;
  /** One more than each row's place in a column; 0 between uses. */
  private readonly slot: Int32Array;

  constructor(
    A: CsrMatrix,
    order: Int32Array,
    private readonly options: IldlOptions,
  ) {
    const n = A.rows;
    this.schur = new SchurComplement(A);
    this.order = order.slice();
    this.position = positionsIn(order);
    this.s = equilibrate(A);
    // The average row is counted as twice the lower triangle's.
    this.rule = new DropRule(n, options.dropTolerance, Math.floor(options.fill * (A.values.length / n + 1)));
    this.inverseDiagonal = new Float64Array(n);
    this.inverseCoupling = new Float64Array(n);
    this.columns = [new Column(n), new Column(n)];
    this.kept = new Float64Array(n);
    this.slot = new Int32Array(n);
  }

  /** Eliminates one pivot. The rook moves to ever larger entries until it finds a stable 1×1 or 2×2 block. */
  step(): void {
    let column = this.columns[0];
    let other = this.columns[1];
    this.schur.form(this.order[this.k], column);
    while (Math.abs(column.diagonal) < ALPHA * column.largest) {
      this.schur.form(column.largestRow, other);
      if (other.largest <= column.largest && Math.abs(other.diagonal) < ALPHA * column.largest) {
        this.pivotOnPair(column, other);
        return;
      }
      [column, other] = [other, column];
    }
    this.pivotOn(column);
  }

  finish(): Factor {
    const { order, inverseDiagonal, inverseCoupling, negativePivots, replacedPivots } = this;
    const lowerTransposed = this.schur.L.finish(this.position);
    return {
      rowOrder: order,
      columnOrder: order,
      lowerTransposed,
      upper: lowerTransposed,
      inverseDiagonal,
      inverseCoupling,
      negativePivots,
      replacedPivots,
      complete: !this.rule.dropped,
    };
  }

  /** Gives row i the next place in the order, which it returns. */
  private take(i: number): number {
    const { order, position, k } = this;
    order[position[i]] = order[k];
    position[order[k]] = position[i];
    order[k] = i;
    position[i] = k;
    this.schur.eliminate(i);
    return this.k++;
  }

  /** Whether entry (i, j) of the Schur complement can be divided by. */
  private isUsable(entry: number, i: number, j: number): boolean {
    const relative = Math.abs(entry) * this.s[i] * this.s[j];
    return !isTiny(relative, 1) && !isTiny(entry, 0) && relative < MAX_GROWTH;
  }

  /** Eliminates row i with a pivot of the size of its entries in A, and an empty column of L. */
  private replacePivot(i: number): void {
    const k = this.take(i);
    this.inverseDiagonal[k] = usableScale(this.s[i] ** 2);
    this.replacedPivots++;
    this.schur.endColumn(k);
  }

  private pivotOn(column: Column): void {
    const { index, rows, count } = column;
    if (!this.isUsable(column.diagonal, index, index) || !Number.isFinite(column.sum)) {
      this.replacePivot(index);
      return;
    }
    const { kept, schur } = this;
    const k = this.take(index);
    this.rule.apply(column.values, count, kept);
    const d = this.options.modified ? this.compensate(column) : column.diagonal;
    for (let q = 0; q < count; q++) if (kept[q] !== 0) schur.append(rows[q], k, kept[q] / d, kept[q]);
    schur.endColumn(k);
    this.inverseDiagonal[k] = 1 / d;
    if (d < 0) this.negativePivots++;
  }

  /** Moves each dropped entry to the diagonal of its row and of its column, unless that ruins the pivot it returns. */
  private compensate({ diagonal, rows, values, count }: Column): number {
    const { kept } = this;
    let d = diagonal;
    for (let q = 0; q < count; q++) d += values[q] - kept[q];
    if (d / diagonal < 0.25) return diagonal;
    for (let q = 0; q < count; q++) this.schur.shift[rows[q]] += values[q] - kept[q];
    return d;
  }

  /** Eliminates the block b·[a 1; 1 c] of two columns. |a| and |c| are below ALPHA, so one eigenvalue is negative. */
  private pivotOnPair(first: Column, second: Column): void {
    const b = this.align(first, second);
    if (!this.isUsable(b, first.index, second.index) || !Number.isFinite(first.sum + second.sum)) {
      this.replacePivot(first.index);
      return;
    }
    const { rows, count, values: x } = first;
    const { kept: y, schur } = this;
    const a = first.diagonal / b;
    const c = second.diagonal / b;
    const inverse = 1 / (b * (a * c - 1));
    for (let q = 0; q < count; q++) {
      const left = x[q];
      x[q] = (c * left - y[q]) * inverse;
      y[q] = (a * y[q] - left) * inverse;
    }
    this.rule.apply(x, count, x);
    this.rule.apply(y, count, y);
    const k = this.take(first.index);
    this.take(second.index);
    for (let q = 0; q < count; q++) schur.append(rows[q], k, x[q], b * (a * x[q] + y[q]));
    schur.endColumn(k);
    for (let q = 0; q < count; q++) schur.append(rows[q], k + 1, y[q], b * (x[q] + c * y[q]));
    schur.endColumn(k + 1);
    this.inverseDiagonal[k] = c * inverse;
    this.inverseDiagonal[k + 1] = a * inverse;
    this.inverseCoupling[k] = -inverse;
    this.negativePivots++;
  }

  /** Extends `first` to the rows of both columns and puts `second` beside it in `kept`. Takes out their common entry. */
  private align(first: Column, second: Column): number {
    const { slot, kept } = this;
    const { rows, values } = first;
    kept.fill(0, 0, first.count);
    for (let q = 0; q < first.count; q++) slot[rows[q]] = q + 1;
    const common = values[slot[second.index] - 1];
    values[slot[second.index] - 1] = 0;
    for (let q = 0; q < second.count; q++) {
      const i = second.rows[q];
      if (i === first.index) continue;
      if (slot[i] === 0) {
        rows[first.count] = i;
        values[first.count] = 0;
        slot[i] = ++first.count;
      }
      kept[slot[i] - 1] = second.values[q];
    }
    for (let q = 0; q < first.count; q++) slot[rows[q]] = 0;
    return common;
  }
}

/** An incomplete LDLᵀ factor of a symmetric A, which follows `order` as far as stable pivots allow. */
export async function ildl(A: CsrMatrix, order: Int32Array, options: IldlOptions, pacer: Pacer): Promise<Factor> {
  const elimination = new Elimination(A, order, options);
  for (let steps = 0; elimination.k < A.rows; steps++) {
    if (steps % 16 === 0 && pacer.due()) await pacer.pause();
    elimination.step();
    checkEntries(elimination.schur.L.entries, options.maxEntries);
  }
  return elimination.finish();
}
