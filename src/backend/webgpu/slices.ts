// The layout of sparse rows on the device: sliced ELLPACK with rows sorted by length inside windows (SELL-C-σ,
// Kreutzer et al., 2014), in which a long row is shared by a team of threads.
//
// A slice is the work of one workgroup. One table of words holds four for each slice (`Slice` in slices.wgsl) and then
// the slices' bodies. A body is lines of `width` words, one word for each slot, so that neighbouring threads read
// neighbouring words: the slots' counts, a line for each label, and then for each turn of the loop the columns, the
// values' high parts and their low parts. A row's values that are exact in f32 come last, and a turn with no others has
// no line of low parts.
import type { CsrMatrix } from '../../sparse/csr.js';
import { SolverError } from '../../support/error.js';
import type { Pacer } from '../../support/pacer.js';

/** Rows move only within a window, so that a slice still reads and writes nearby entries of the vectors. */
const WINDOW = 1024;
const HEADER_WORDS = 4;

/** Sparse rows in steps. The rows of a step may be reordered. */
export interface SteppedRows {
  matrix: CsrMatrix;
  /** Step s is the rows from `stepPtr[s]` up to `stepPtr[s + 1]`. */
  stepPtr: ArrayLike<number>;
  /** Words that a kernel needs with each row. */
  labels: Int32Array[];
}

/** The slices of a step, from `first` up to `end`, with the trips that they take and their size. */
export interface Step {
  first: number;
  end: number;
  trips: number;
  bytes: number;
}

interface Slice {
  /** Its rows are `order[first]` and the `rows - 1` after it. */
  first: number;
  rows: number;
  team: number;
  depth: number;
  lowTurns: number;
  endsStep: boolean;
}

export class SliceLayout {
  readonly steps: Step[] = [];
  bytes = 0;
  private readonly slices: Slice[] = [];
  private readonly order: Int32Array;
  private readonly keys = new Float64Array(WINDOW);

  /** No thread takes more than `depth` entries unless a whole workgroup shares its row. */
  constructor(
    private readonly source: SteppedRows,
    private readonly slots: number,
    private readonly depth: number,
    private readonly lowParts: boolean,
  ) {
    this.order = new Int32Array(source.matrix.rows);
  }

  /** Cuts the rows into slices, which settles `steps` and `bytes`. */
  async plan(pacer: Pacer): Promise<void> {
    const { stepPtr } = this.source;
    for (let s = 0; s + 1 < stepPtr.length; s++) {
      const first = this.slices.length;
      for (let row = stepPtr[s]; row < stepPtr[s + 1]; row += WINDOW) {
        this.planWindow(row, Math.min(row + WINDOW, stepPtr[s + 1]));
        if (pacer.due()) await pacer.pause();
      }
      const step = { first, end: this.slices.length, trips: 0, bytes: 0 };
      for (const slice of this.slices.slice(first)) {
        // Reading the header and labels is worth a few trips, and a team's sum some more.
        step.trips += slice.depth + (slice.team > 1 ? 16 : 4);
        step.bytes += 4 * (HEADER_WORDS + this.bodyWords(slice));
      }
      if (step.end > first) this.slices[step.end - 1].endsStep = true;
      this.steps.push(step);
      this.bytes += step.bytes;
    }
  }

  /** The table. Throws `gpu-limit` if a value of `what` is outside the range of f32. */
  async fill(what: string, pacer: Pacer): Promise<Uint32Array> {
    const words = new Uint32Array(this.bytes / 4);
    const floats = new Float32Array(words.buffer);
    let start = HEADER_WORDS * this.slices.length;
    for (const [index, slice] of this.slices.entries()) {
      words.set(
        [start, slice.rows * slice.team, slice.team, 2 * slice.lowTurns + Number(slice.endsStep)],
        HEADER_WORDS * index,
      );
      if (!this.fillBody(slice, start, words, floats))
        throw new SolverError('gpu-limit', `${what} has an entry outside the range of f32. Use the CPU backend.`);
      start += this.bodyWords(slice);
      if (pacer.due()) await pacer.pause();
    }
    return words;
  }

  private bodyWords({ rows, team, depth, lowTurns }: Slice): number {
    return rows * team * (1 + this.source.labels.length + 2 * depth + lowTurns);
  }

  private planWindow(start: number, end: number): void {
    const { rowPtr } = this.source.matrix;
    const keys = this.keys.subarray(0, end - start);
    const longest = rowPtr[end] - rowPtr[start];
    for (let row = start; row < end; row++)
      keys[row - start] = (longest - rowPtr[row + 1] + rowPtr[row]) * WINDOW + row - start;
    keys.sort();
    let slice: Slice | undefined;
    for (let at = start; at < end; at++) {
      const row = start + (keys[at - start] % WINDOW);
      const length = rowPtr[row + 1] - rowPtr[row];
      this.order[at] = row;
      // A row far shorter than the slice's first would be mostly padding.
      if (!slice || slice.rows * slice.team === this.slots || 2 * length + 16 < slice.depth * slice.team) {
        let team = 1;
        while (team < this.slots && team * this.depth < length) team *= 2;
        slice = { first: at, rows: 0, team, depth: Math.ceil(length / team), lowTurns: 0, endsStep: false };
        this.slices.push(slice);
      }
      slice.rows++;
      slice.lowTurns = Math.max(slice.lowTurns, Math.ceil(this.inexactEntries(row) / slice.team));
    }
  }

  /** Returns whether every value is finite in f32. */
  private fillBody(
    { first, rows, team, lowTurns }: Slice,
    start: number,
    words: Uint32Array,
    floats: Float32Array,
  ): boolean {
    const { labels, matrix } = this.source;
    const { rowPtr, colIdx, values } = matrix;
    const width = rows * team;
    for (let member = 0; member < rows; member++) {
      const row = this.order[first + member];
      const leader = start + member * team;
      for (let k = 0; k < labels.length; k++) words[leader + (1 + k) * width] = labels[k][row];
      let [nextInexact, nextExact] = [0, this.inexactEntries(row)];
      for (let p = rowPtr[row]; p < rowPtr[row + 1]; p++) {
        const high = Math.fround(values[p]);
        if (!Number.isFinite(high)) return false;
        const place = this.lowParts && high !== values[p] ? nextInexact++ : nextExact++;
        const turn = Math.floor(place / team);
        const slot = leader + (place % team);
        const at = slot + (1 + labels.length + 2 * turn + Math.min(turn, lowTurns)) * width;
        words[slot]++;
        words[at] = colIdx[p];
        floats[at + width] = high;
        if (turn < lowTurns) floats[at + 2 * width] = values[p] - high;
      }
    }
    return true;
  }

  /** How many of a row's values need a low part. */
  private inexactEntries(row: number): number {
    if (!this.lowParts) return 0;
    const { rowPtr, values } = this.source.matrix;
    let count = 0;
    for (let p = rowPtr[row]; p < rowPtr[row + 1]; p++) if (Math.fround(values[p]) !== values[p]) count++;
    return count;
  }
}
