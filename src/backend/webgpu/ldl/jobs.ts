// The jobs of one level. Its fronts go side by side, a strip or a run of strips at each step.
import { MAX_TRIPS } from '../shared-device.js';
import { DEPTH, RUN, STRIP, TILE_ROWS } from './kernels.js';
import { blockLength, numbersIn } from './memory.js';
import { type Job, Step } from './table.js';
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
interface Run extends Pick<Job, 'first' | 'end' | 'origin'> {
  page: number;
}

const NO_RUN: Run = { first: 0, end: 0, origin: 0, page: 0 };

const roundUp = (count: number, unit: number) => unit * Math.ceil(count / unit);

function stepAt(steps: Step[], index: number): Step {
  steps[index] ??= new Step();
  return steps[index];
}

const job = (front: Front, groups: number, { first, end, origin }: Run, column = 0, strip = 0, detail = 0): Job => ({
  front,
  groups,
  first,
  end,
  origin,
  column,
  strip,
  detail,
});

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
    const runs = this.runsOf(front);
    for (let index = 0; index < runs.length; index++) {
      const run = runs[index];
      const columns = run.end - run.first;
      this.entries.on(run.page).add(job(front, columns, run), 0, 0);
      for (let column = run.first; column < run.end; column += STRIP) this.addElimination(front, run, column);
      const triangle = (columns * columns) / 2;
      stepAt(this.triangles, index)
        .on(run.page)
        .add(job(front, 1, run), 4 * triangle, 2 * triangle);
      this.addRectangle(stepAt(this.backward, index), front, run, columns, front.size - run.end);
      if (run.end < front.size)
        this.addRectangle(stepAt(this.forward, index), front, run, front.size - run.end, columns);
    }
    if (runs.length === 0) this.addRectangle(stepAt(this.forward, 0), front, NO_RUN, front.size, 0);
  }

  private pageOf(address: number): number {
    return Math.floor(address / this.sharing.pageLength);
  }

  private runsOf({ strips, pivots, size }: Front): Run[] {
    const runs: Run[] = [];
    for (let first = 0; first < pivots; first += STRIP) {
      const [address, end] = [strips[first / STRIP], Math.min(first + STRIP, pivots)];
      const [page, last] = [this.pageOf(address), runs.at(-1)];
      if (last?.page === page && end - last.first <= RUN) last.end = end;
      else runs.push({ first, end, page, origin: address - page * this.sharing.pageLength - numbersIn(first, size) });
    }
    return runs;
  }

  /** A job on each tile of a strip, for each page that holds some of it. */
  private addToStrip(step: Step, source: number, front: Front, run: Run, column: number, detail: number): void {
    const [address, height] = [stripAt(front, column), front.size - column];
    const length = (stripEnd(front, column) - column) * height;
    const [tiles, depth] = [Math.ceil(height / TILE_ROWS), roundUp(run.end - run.first, DEPTH)];
    const bytes = 8 * length + 4 * depth * (TILE_ROWS + STRIP) * tiles;
    const flops = 2 * depth * STRIP * roundUp(height, TILE_ROWS / 2);
    for (let page = this.pageOf(address), last = this.pageOf(address + length - 1); page <= last; page++) {
      const strip = address - page * this.sharing.pageLength;
      step.on(page, source < 0 ? page : source).add(job(front, tiles, run, column, strip, detail), bytes, flops);
    }
  }

  /** The children's blocks lie side by side. Their first page's jobs begin each strip, and the others add to it. */
  private addGathering(front: Front): void {
    const [eldest, youngest] = [front.children[0], front.children.at(-1)];
    const first = youngest ? this.pageOf(eldest.block) : -1;
    const last = youngest ? this.pageOf(youngest.block + blockLength(youngest) - 1) : -1;
    for (let source = first; source <= last; source++)
      for (let column = 0; column < front.size; column = stripEnd(front, column))
        this.addToStrip(this.gather, source, front, NO_RUN, column, source > first ? 1 : 0);
  }

  /** Within a run, only the next strip is brought up to date. At its end, all that is left of the front is. */
  private addElimination(front: Front, run: Run, column: number): void {
    const { pageLength, turns } = this.sharing;
    const [index, end] = [column / STRIP, stripEnd(front, column)];
    const [width, below] = [end - column, front.size - end];
    const groups = Math.max(1, Math.ceil(below / (TILE_ROWS * turns)));
    const flops = width * (width + 3) * (groups * STRIP + roundUp(below, TILE_ROWS / 2));
    const own = job(front, groups, NO_RUN, column, stripAt(front, column) - run.page * pageLength);
    stepAt(this.eliminate, index)
      .on(run.page)
      .add(own, 4 * width * (groups * width + 2 * below), flops);
    const [step, done] = [stepAt(this.update, index), { ...run, end }];
    for (let next = end; next < (end < run.end ? end + 1 : front.size); next = stripEnd(front, next))
      this.addToStrip(step, run.page, front, done, next, 0);
  }

  /** So many sums of so many terms each. */
  private addRectangle(step: Step, front: Front, run: Run, sums: number, terms: number): void {
    const { slots, turns, terms: wanted } = this.sharing;
    let team = 1;
    while (team < slots && terms > team * Math.min(wanted, MAX_TRIPS / turns)) team *= 2;
    const groups = Math.ceil((sums * team) / (slots * turns));
    step.on(run.page).add(job(front, groups, run, 0, 0, team), 4 * sums * terms, 2 * sums * terms);
  }
}
