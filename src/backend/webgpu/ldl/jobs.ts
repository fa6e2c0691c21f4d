// The jobs of one level. Its fronts go side by side, a strip or a run of strips at each step.
import { DEPTH, RUN, STRIP, TILE_ROWS } from './kernels.js';
import { blockLength, numbersIn } from './memory.js';
import { type Columns, Step } from './table.js';
import type { Front } from './tree.js';

/** How work is shared out among the threads of a device. */
export interface Sharing {
  /** The numbers in a page. */
  pageLength: number;
  /** The threads that a workgroup of a solve has for each lane. */
  slots: number;
  /** The terms of a sum that one thread of a solve should take. */
  terms: number;
  /** The rows or sums that a thread takes one after the other. */
  turns: number;
}

/** Neighbouring strips of a front's L that lie in one page. */
interface Run extends Columns {
  page: number;
}

const NO_RUN: Run = { first: 0, end: 0, origin: 0, page: 0 };

const roundUp = (count: number, unit: number) => unit * Math.ceil(count / unit);

function stepAt(steps: Step[], index: number): Step {
  steps[index] ??= new Step();
  return steps[index];
}

const stripEnd = ({ pivots, size }: Front, column: number) => Math.min(column + STRIP, column < pivots ? pivots : size);

const stripAt = ({ pivots, rest, strips, block }: Front, column: number) =>
  column < pivots ? strips[column / STRIP] : block + numbersIn(column - pivots, rest.length);

export class LevelJobs {
  readonly gather = new Step();
  readonly entries = new Step();
  /** By strip. */
  readonly eliminate: Step[] = [];
  readonly update: Step[] = [];
  /** By run. A triangle's jobs serve both directions. */
  readonly triangles: Step[] = [];
  readonly forward: Step[] = [];
  readonly backward: Step[] = [];

  constructor(private readonly sharing: Sharing) {}

  get steps(): Step[] {
    const { gather, entries, eliminate, update, triangles, forward, backward } = this;
    return [gather, entries, eliminate, update, triangles, forward, backward].flat();
  }

  add(front: Front): void {
    this.addGathering(front);
    if (front.pivots === 0) this.addRectangle(stepAt(this.forward, 0), front, NO_RUN, front.size, 0);
    for (let index = 0, first = 0; first < front.pivots; index++) {
      const run = this.runFrom(front, first);
      const columns = run.end - first;
      const below = front.size - run.end;
      this.entries.on(run.page).add(columns, front, run);
      for (; first < run.end; first += STRIP) this.addElimination(front, run, first);
      const triangles = stepAt(this.triangles, index).on(run.page);
      triangles.add(1, front, run).charge((columns * columns) / 2, columns * columns);
      this.addRectangle(stepAt(this.backward, index), front, run, columns, below);
      if (below > 0) this.addRectangle(stepAt(this.forward, index), front, run, below, columns);
    }
  }

  private pageOf(address: number): number {
    return Math.floor(address / this.sharing.pageLength);
  }

  private runFrom({ strips, pivots, size }: Front, first: number): Run {
    const address = strips[first / STRIP];
    const page = this.pageOf(address);
    let end = first + STRIP;
    while (end < Math.min(pivots, first + RUN) && this.pageOf(strips[end / STRIP]) === page) end += STRIP;
    const origin = address - page * this.sharing.pageLength - numbersIn(first, size);
    return { first, end: Math.min(end, pivots), origin, page };
  }

  /**
   * A job on the tiles of each strip from a column to before `end`, for each page that holds some of the strip. It reads
   * the `source` page, which is its own if that is −1.
   */
  private addToStrips(
    step: Step,
    source: number,
    front: Front,
    run: Run,
    column: number,
    end: number,
    detail = 0,
  ): void {
    const depth = roundUp(run.end - run.first, DEPTH);
    // The tiles read the same rows of L again and again, but from a cache.
    let unread = depth * (front.size - column);
    for (; column < end; column = stripEnd(front, column), unread = 0) {
      const address = stripAt(front, column);
      const height = front.size - column;
      const length = (stripEnd(front, column) - column) * height;
      const flops = 2 * depth * STRIP * roundUp(height, TILE_ROWS / 2);
      for (let page = this.pageOf(address), last = this.pageOf(address + length - 1); page <= last; page++) {
        const list = step.on(page, source < 0 ? page : source);
        list.add(Math.ceil(height / TILE_ROWS), front, run, column, address - page * this.sharing.pageLength, detail);
        list.charge(2 * length + unread, flops);
      }
    }
  }

  /** The children's blocks lie side by side. Their first page's jobs begin each strip, and the others add to it. */
  private addGathering(front: Front): void {
    const youngest = front.children.at(-1);
    const first = youngest ? this.pageOf(front.children[0].block) : -1;
    const last = youngest ? this.pageOf(youngest.block + blockLength(youngest) - 1) : -1;
    for (let source = first; source <= last; source++)
      this.addToStrips(this.gather, source, front, NO_RUN, 0, front.size, source > first ? 1 : 0);
  }

  /** Within a run, only the next strip is brought up to date. At its end, all that is left of the front is. */
  private addElimination(front: Front, run: Run, column: number): void {
    const { first, origin, page } = run;
    const end = stripEnd(front, column);
    const width = end - column;
    const below = front.size - end;
    const groups = Math.max(1, Math.ceil(below / (TILE_ROWS * this.sharing.turns)));
    const list = stepAt(this.eliminate, column / STRIP).on(page);
    list.add(groups, front, NO_RUN, column, stripAt(front, column) - page * this.sharing.pageLength);
    list.charge(2 * width * (width + below), width * (width + 3) * (groups * STRIP + roundUp(below, TILE_ROWS / 2)));
    const step = stepAt(this.update, column / STRIP);
    this.addToStrips(step, page, front, { first, end, origin, page }, end, end < run.end ? end + 1 : front.size);
  }

  /** So many sums of so many terms each. */
  private addRectangle(step: Step, front: Front, run: Run, sums: number, terms: number): void {
    const { slots, turns, terms: wanted } = this.sharing;
    let team = 1;
    while (team < slots && terms > team * wanted) team *= 2;
    const list = step.on(run.page).add(Math.ceil((sums * team) / (slots * turns)), front, run, 0, 0, team);
    list.charge(sums * terms, 2 * sums * terms);
  }
}
