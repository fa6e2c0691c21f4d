// What the kernels are told of one level: its fronts, and the jobs on them. table.wgsl reads it.
import { type Front, MAX_CHILDREN } from './tree.js';

const HEAD_WORDS = 5;
const JOB_WORDS = 8;

/** A front's row is named in 16 bits. */
export const MAX_FRONT_ROWS = 0xffff;

/** Some columns of a front's L, which lie in one page. */
export interface Columns {
  first: number;
  end: number;
  /** Where the front's L would begin in that page, if all its strips lay side by side. */
  origin: number;
}

/** The jobs that one kernel does side by side, writing one page and reading a `source` page. */
export class JobList {
  count = 0;
  groups = 0;
  /** What it must read and write, and its multiplications and additions, those on padding included. */
  bytes = 0;
  flops = 0;
  /** Its place in the table. */
  at = 0;
  private room = new Int32Array(2 * JOB_WORDS);

  constructor(
    readonly page: number,
    readonly source: number,
  ) {}

  get words(): Int32Array {
    return this.room.subarray(0, JOB_WORDS * this.count);
  }

  /** A job for so many workgroups. The rest are the fields of `Job` in table.wgsl, where what a kernel ignores is 0. */
  add(groups: number, front: Front, columns: Columns, column = 0, strip = 0, detail = 0): this {
    const at = JOB_WORDS * this.count++;
    if (at === this.room.length) {
      const full = this.room;
      this.room = new Int32Array(4 * at);
      this.room.set(full);
    }
    const { room } = this;
    room[at] = this.groups;
    room[at + 1] = front.record;
    room[at + 2] = columns.first;
    room[at + 3] = columns.end;
    room[at + 4] = columns.origin;
    room[at + 5] = column;
    room[at + 6] = strip;
    room[at + 7] = detail;
    this.groups += groups;
    return this;
  }

  /** Counts a job's work: the numbers that it must read and write, and its flops. */
  charge(numbers: number, flops: number): void {
    this.bytes += 4 * numbers;
    this.flops += flops;
  }
}

/** Jobs that wait for none of each other, by the pages that they need. */
export class Step {
  readonly lists: JobList[] = [];

  on(page: number, source = page): JobList {
    const { lists } = this;
    for (let k = lists.length - 1; k >= 0; k--)
      if (lists[k].page === page && lists[k].source === source) return lists[k];
    return lists[lists.push(new JobList(page, source)) - 1];
  }
}

const recordWords = ({ rest, size, children }: Front) =>
  HEAD_WORDS + rest.length + (children.length > 0 ? 3 * MAX_CHILDREN + 2 * size : 0);

/** Gives each front its place in the table, which jobs need. Returns the words that they take. */
export function placeRecords(level: readonly Front[]): number {
  let at = 0;
  for (const front of level) {
    front.record = at;
    at += recordWords(front);
  }
  return at;
}

/** For each of a front's rows, four halves of words from `at` on get its number in each child's block, counted from 1. */
function writeChildRows(halves: Uint16Array, at: number, front: Front, child: number): void {
  const { firstPivot, pivots, rest } = front;
  const rows = front.children[child].rest;
  let i = 0;
  for (; i < rows.length && pivots > 0 && rows[i] < firstPivot + pivots; i++)
    halves[at + MAX_CHILDREN * (rows[i] - firstPivot) + child] = i + 1;
  for (let own = 0; i < rows.length && own < rest.length; own++)
    if (rest[own] === rows[i]) halves[at + MAX_CHILDREN * (pivots + own) + child] = ++i;
}

function writeRecord(words: Int32Array, halves: Uint16Array, front: Front): void {
  const { record, rest, children } = front;
  words[record] = front.firstPivot;
  words[record + 1] = front.pivots;
  words[record + 2] = front.size;
  words[record + 3] = front.passed;
  words[record + 4] = children.length;
  words.set(rest, record + HEAD_WORDS);
  const at = record + HEAD_WORDS + rest.length;
  for (let child = 0; child < children.length; child++) {
    words[at + child] = children[child].block;
    words[at + MAX_CHILDREN + child] = children[child].rest.length;
    words[at + 2 * MAX_CHILDREN + child] = children[child].passed;
    writeChildRows(halves, 2 * (at + 3 * MAX_CHILDREN), front, child);
  }
}

/** A level's table: its records, which take `start` words, and then the lists, each of which is told its place. */
export function tableOf(level: readonly Front[], start: number, lists: readonly JobList[]): Uint32Array {
  let length = start;
  for (const list of lists) {
    list.at = length;
    length += JOB_WORDS * list.count;
  }
  const words = new Int32Array(length);
  const halves = new Uint16Array(words.buffer);
  for (const front of level) writeRecord(words, halves, front);
  for (const list of lists) words.set(list.words, list.at);
  return new Uint32Array(words.buffer);
}
