// The assignment problem: a column for each row, at the least cost in all. Each row in turn takes the shortest path of
// exchanges to a free column, by Dijkstra's method on costs that prices on rows and columns keep from being negative.
// Costs are whole numbers, so that many paths tie and a search soon meets a free column.
import type { Pattern } from './pattern.js';

/** The cost of an entry that may not be used. */
export const FORBIDDEN = 2 ** 30;
const NONE = -1;

export class Assignment {
  /** Each row's column and each column's row, or −1. */
  readonly columnOf: Int32Array;
  readonly rowOf: Int32Array;
  /** A row's and a column's price add up to no more than their entry's cost, and to just that if it is assigned. */
  readonly rowPrices: Int32Array;
  readonly columnPrices: Int32Array;
  /** The entries and columns that have been looked at. */
  effort = 0;
  /** For each column in a search: how far it is, and the row that reaches it. −1 marks one that leads to no free column. */
  private readonly distances: Int32Array;
  private readonly reachedFrom: Int32Array;
  /** The columns whose distance is final, in its order, and those whose distance may yet shrink. */
  private settled: number[] = [];
  private open: number[] = [];
  /** The nearest free column so far, and its distance. */
  private goal = NONE;
  private bound = FORBIDDEN;

  /** `costsWith(i)` gives the costs of all entries, of which at least those in row i are filled in. */
  constructor(
    private readonly pattern: Pattern,
    private readonly costsWith: (row: number) => Int32Array,
  ) {
    const filled = (value: number) => new Int32Array(pattern.rowPtr.length - 1).fill(value);
    [this.columnOf, this.rowOf, this.reachedFrom] = [NONE, NONE, NONE].map(filled);
    [this.rowPrices, this.columnPrices, this.distances] = [0, 0, FORBIDDEN].map(filled);
  }

  /** Joins a free row and column whose entry costs nothing, before any search. */
  join(row: number, column: number): void {
    this.columnOf[row] = column;
    this.rowOf[column] = row;
  }

  /** Gives a free row the first free column that costs nothing, if there is one. It must come before any search. */
  takeFree(row: number): void {
    const [{ rowPtr, colIdx }, costs] = [this.pattern, this.costsWith(row)];
    let p = rowPtr[row];
    while (p < rowPtr[row + 1] && (costs[p] > 0 || this.rowOf[colIdx[p]] !== NONE)) p++;
    if (p < rowPtr[row + 1]) this.join(row, colIdx[p]);
  }

  /** Gives a free row a column, unless no exchanges can free one. */
  search(root: number): void {
    const { distances, rowOf } = this;
    this.scan(root, 0);
    for (let k = 0; k < this.settled.length || this.settleNearest(); k++) {
      const column = this.settled[k];
      if (distances[column] >= this.bound) break;
      this.scan(rowOf[column], distances[column]);
    }
    const found = this.goal !== NONE;
    if (found) this.exchange(root);
    for (const column of this.open) distances[column] = FORBIDDEN;
    for (const column of this.settled) distances[column] = found ? FORBIDDEN : NONE;
    [this.settled, this.open, this.goal, this.bound] = [[], [], NONE, FORBIDDEN];
  }

  /** Offers the columns of a row that lies at the distance `level`. */
  private scan(row: number, level: number): void {
    const { distances, columnPrices, rowOf, reachedFrom } = this;
    const [{ rowPtr, colIdx }, costs] = [this.pattern, this.costsWith(row)];
    const start = level - this.rowPrices[row];
    let p = rowPtr[row];
    for (; p < rowPtr[row + 1] && this.bound > level; p++) {
      const column = colIdx[p];
      const distance = start + costs[p] - columnPrices[column];
      if (costs[p] === FORBIDDEN || distance >= this.bound || distance >= distances[column]) continue;
      reachedFrom[column] = row;
      if (rowOf[column] === NONE) {
        this.goal = column;
        this.bound = distance;
        continue;
      }
      if (distance === level) this.settled.push(column);
      else if (distances[column] === FORBIDDEN) this.open.push(column);
      distances[column] = distance;
    }
    this.effort += p - rowPtr[row];
  }

  /** Settles the nearest of the open columns, if they are nearer than the goal. Returns whether they were. */
  private settleNearest(): boolean {
    const { distances, settled } = this;
    const level = settled.length > 0 ? distances[settled[settled.length - 1]] : 0;
    this.effort += this.open.length;
    const open = this.open.filter((column) => distances[column] > level);
    const nearest = open.reduce((least, column) => Math.min(least, distances[column]), this.bound);
    this.open = open;
    if (nearest === this.bound) return false;
    for (const column of open) if (distances[column] === nearest) settled.push(column);
    return true;
  }

  /** Sets the prices at which the path to the goal costs nothing, and moves each of its rows on to the next column. */
  private exchange(root: number): void {
    const { bound, rowPrices } = this;
    rowPrices[root] += bound;
    for (const column of this.settled) {
      const gain = bound - this.distances[column];
      rowPrices[this.rowOf[column]] += gain;
      this.columnPrices[column] -= gain;
    }
    for (let column = this.goal; column !== NONE; ) {
      const row = this.reachedFrom[column];
      const former = this.columnOf[row];
      this.join(row, column);
      column = former;
    }
  }
}
