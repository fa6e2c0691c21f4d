// Spectrum slicing (after Grimes, Lewis and Simon, 1994). Each factor's inertia counts the eigenvalues below its shift,
// and Lanczos runs at new shifts until as many have been found between the ends as were counted.
import { type Count, Counter, furtherFrom } from './counter.js';
import { Ends, SPARE_VALUES } from './ends.js';
import { Lanczos, type Run } from './lanczos.js';
import { byValue, copiesWithin, isAccurate, type Pair } from './pair.js';
import type { ShiftedInverse } from './pencil.js';
import type { SliceRequest, Slices } from './slice-types.js';
import { between, countedValues, doubtAbout, isAsked } from './verdict.js';

/** Vectors are locked for good, so they may be no rougher than this. */
const LOCKING_TOLERANCE = 1e-4;
/** Runs in a row that may find nothing wanted, and runs in a row whose pairs may all be turned down as inaccurate. */
const MAX_IDLE = 12;
const MAX_REJECTIONS = 3;
/** A run aims this far below the tolerance, since it measures in another norm; and again after each such failure. */
const MARGIN = 10;
/** The most vectors of one run. Past that a new shift is cheaper than the orthogonalisation. */
const MAX_ROOM = 160;
/** A new shift passes over this many of the last run's estimates, which the next run then finds behind it. */
const STRIDE = 10;
/** A shift that is to find the copies of a value lies this share of it away. */
const BESIDE = 1e-6;

const within = (values: number[], a: Count, b: Count) => between(values, a.shift, b.shift);
const ascending = (a: number, b: number) => a - b;

class Slicer {
  private readonly ends: Ends;
  /** A factor with which another run promises nothing. */
  private spent?: ShiftedInverse;
  private estimates: number[] = [];
  /** Of the runs. */
  private tolerance: number;
  /** Whether a count just below the last value has failed, so that all its copies are needed. */
  private needsCopies = false;
  /** Whether it pays to give a repeated value a shift of its own, and the last such shift. */
  private visitsCopies = true;
  private visiting?: number;

  constructor(
    private readonly request: SliceRequest,
    private readonly lanczos: Lanczos,
    private readonly counter: Counter,
  ) {
    this.ends = new Ends(request, counter);
    this.tolerance = request.tolerance / MARGIN;
  }

  private get values(): number[] {
    return countedValues(this.lanczos.pairs);
  }

  /** The pairs so far that were asked for, ascending. */
  private get inside(): Pair[] {
    const { lower, upper } = this.ends;
    const isInside = (pair: Pair) =>
      pair.value > lower.shift && pair.value < upper.shift && isAsked(this.request, pair);
    return this.lanczos.pairs.filter(isInside).sort(byValue);
  }

  async run(): Promise<Slices> {
    const { request, lanczos, ends } = this;
    const { count = Infinity, tolerance } = request;
    await ends.count();
    if (Math.min(count, ends.total ?? 0) > request.maxCount)
      return { ...(await this.result()), certain: ends.upper.certain };
    for (let idle = 0, rejections = 0; idle < MAX_IDLE; idle++) {
      if (await ends.avoid(lanczos.pairs)) continue;
      const top = await this.top();
      this.report(this.inside.length);
      await request.pacer.breathe();
      const missing = this.missing(ends.lower, top);
      if (missing <= 0) return this.result(top);
      // A far end is counted once no estimate promises a value below it.
      const isDue = top.shift < Infinity && top.below === Infinity && lanczos.solves > 0;
      if (isDue && within(this.estimates, ends.lower, top) === 0) {
        await ends.countUpper(top.shift);
        continue;
      }
      const before = within(this.values, ends.lower, top);
      const inverse = await this.inverseFor(this.nextGap(top));
      const run = await lanczos.run(inverse, this.runOptions(inverse.shift, top));
      if (!run) return this.result(top.below === Infinity ? top : undefined);
      const accepts = (pair: Pair) => rejections >= MAX_REJECTIONS || isAccurate(pair, tolerance, this.counter.tiny);
      const rejected = await lanczos.lock(this.worthLocking(run, inverse.shift), inverse, accepts);
      this.estimates = [...run.estimates, ...rejected.map(({ value }) => value)];
      if (within(this.values, ends.lower, top) > before) [idle, rejections] = [-1, 0];
      else if (rejected.length > 0) rejections++;
      if (2 * rejected.length > run.values.length) this.tolerance /= MARGIN;
      if (run.full || rejected.length === run.values.length || idle >= 2) this.spent = inverse;
    }
    return this.result();
  }

  private report(found: number): void {
    const total = Math.min(this.request.count ?? Infinity, this.ends.total ?? Infinity);
    this.request.onProgress?.(Math.min(found, total), total);
  }

  private missing(a: Count, b: Count): number {
    return b.below - a.below - within(this.values, a, b);
  }

  /** The count below which nothing may be missing. Once enough values are known, it lies beside the last of them. */
  private async top(): Promise<Count> {
    const { counter, ends } = this;
    const last = this.inside[(this.request.count ?? Infinity) - 1];
    if (!last) return ends.upper;
    const blur = copiesWithin(last, counter.tiny);
    const [justBelow, justAbove] = [last.value - blur, last.value + Math.max(1e-4 * Math.abs(last.value), 64 * blur)];
    const beside = counter.counts.find(({ shift }) => shift >= last.value - 2 * blur && shift > ends.lower.shift);
    let top = beside && beside.shift < ends.upper.shift ? beside : ends.upper;
    if (this.estimates.some((value) => value > ends.lower.shift && value < justBelow)) return top;
    if (top.shift > justAbove && this.missing(ends.lower, top) > 0) {
      const further = furtherFrom(last.value, justAbove).filter((shift) => shift < (1 - BESIDE) * top.shift);
      top = await counter.at(justAbove, 1, further);
    }
    // Very many copies of the last value are not sought: it is enough that nothing is missing below them.
    if (top.shift < last.value || this.needsCopies || this.missing(ends.lower, top) <= SPARE_VALUES) return top;
    const below = justBelow > ends.lower.shift ? await counter.at(justBelow, -1) : ends.lower;
    this.needsCopies = below.shift < last.value - 2 * blur;
    return this.needsCopies ? top : below;
  }

  /** Of the intervals between neighbouring counts in which a value is missing, the one nearest the origin. */
  private nextGap(top: Count): Count[] {
    const { lower, origin } = this.ends;
    const ends = [lower, ...this.counter.counts.filter(({ shift }) => shift > lower.shift && shift < top.shift), top];
    const gaps = ends.slice(1).map((b, i) => [ends[i], b]);
    const distance = ([a, b]: Count[]) => Math.max(a.shift - origin, origin - b.shift);
    return gaps.filter(([a, b]) => this.missing(a, b) > 0).sort((p, q) => distance(p) - distance(q))[0];
  }

  private async inverseFor([a, b]: Count[]): Promise<ShiftedInverse> {
    const { counter } = this;
    const last = counter.inverse?.shift ?? this.ends.origin;
    const promising = counter.inverse !== this.spent && (last === a.shift || last === b.shift);
    const staying = promising && last === this.visiting && last === b.shift;
    const visits = !staying && (await this.visitCopies(a, b));
    if (!promising && !visits) await counter.at(this.shiftIn(a, b, last), 1);
    return counter.inverse as ShiftedInverse;
  }

  /**
   * A run sees only as many copies of a value as its block is wide. If it has seen so many, the next shift lies just
   * above that value: the count there tells how many are left, and each short run finds a block of them.
   */
  private async visitCopies(a: Count, b: Count): Promise<boolean> {
    const { width } = this.request.backend;
    const pairs = this.visitsCopies ? this.inside.filter(({ value }) => value > a.shift && value < b.shift) : [];
    const blur = (pair: Pair) => copiesWithin(pair, this.counter.tiny);
    const first = pairs.find((pair, k) => pairs[k + width - 1]?.value - pair.value <= blur(pair));
    // Rigid-body modes lie beside the origin already.
    if (!first || blur(first) > BESIDE * Math.abs(first.value) || this.missing(a, b) < SPARE_VALUES) return false;
    const shift = first.value + BESIDE * Math.abs(first.value);
    if (b.shift <= shift + blur(first)) return false;
    const count = await this.counter.at(shift, 1);
    this.visiting = count.shift;
    this.visitsCopies = this.missing(a, count) >= SPARE_VALUES / 2;
    return true;
  }

  /** A shift among the values that are missing between two counts: by the estimates, if there are any. */
  private shiftIn(a: Count, b: Count, last: number): number {
    const estimates = this.estimates.filter((value) => value > a.shift && value < b.shift);
    this.estimates = [];
    if (estimates.length === 0) return this.counter.halfway(a, b);
    estimates.sort((p, q) => Math.abs(p - last) - Math.abs(q - last));
    const wanted = Math.min(this.missing(a, b), (this.request.count ?? Infinity) - this.inside.length);
    const target = estimates[Math.max(0, Math.floor(Math.min(STRIDE, wanted / 2, (estimates.length - 1) / 2)))];
    // An estimate may be an eigenvalue to many digits, so the shift stops short of it.
    return target + 0.02 * (Math.min(b.shift, Math.max(a.shift, last)) - target);
  }

  private runOptions(shift: number, top: Count) {
    const { values: known, request } = this;
    const { lower } = this.ends;
    const { count = Infinity, maxVectors = Infinity, backend } = request;
    const here = this.counter.counts.find((other) => other.shift === shift) ?? top;
    const enough = ({ values, reach }: Run) => {
      const all = [...known, ...values].filter((value) => value > lower.shift).sort(ascending);
      const complete = (a: Count, b: Count) => within(all, a, b) >= b.below - a.below;
      this.report(within(all, lower, top));
      if (shift === this.visiting && values.length >= backend.width) return true;
      const downwards = complete(lower, here) || shift - reach <= lower.shift;
      return downwards && (complete(here, top) || shift + reach >= Math.min(top.shift, all[count - 1] ?? Infinity));
    };
    // The dense eigenproblem would outweigh the solves of a small matrix.
    const room = Math.min(MAX_ROOM, Math.max(64, 2 * Math.sqrt(backend.n)), maxVectors);
    return { tolerance: this.tolerance, room, enough };
  }

  /** The run's pairs that may be wanted, and those near the shift, which would slow the next run there. */
  private worthLocking(run: Run, shift: number): Run {
    const { request } = this;
    const { lower, upper } = this.ends;
    const all = [...this.values, ...run.values, ...run.estimates].filter((value) => value > lower.shift);
    const last = Math.min(upper.shift, all.sort(ascending)[(request.count ?? Infinity) - 1] ?? Infinity);
    const worth = run.values.map((v) => Math.abs(v - shift) <= run.reach || (v > lower.shift && v <= last));
    const chosen = (_: unknown, k: number) => worth[k];
    return { ...run, values: run.values.filter(chosen), coordinates: run.coordinates.filter(chosen) };
  }

  /** A search that has come to its end gives the `top` up to which it has found all. */
  private async result(top?: Count): Promise<Slices> {
    const { request, lanczos, counter } = this;
    const { lower, upper, total, moved } = this.ends;
    const [{ tiny, nullity }, { mechanisms }] = [counter, request.pencil];
    const [found, answer] = [lanczos.pairs, this.inside.slice(0, request.count)];
    const countAt = (shift: number) => counter.at(shift, 1);
    const doubt = top
      ? await doubtAbout(request, { found, answer, lower, top, tiny, nullity, countAt })
      : ({ cause: 'unfinished' } as const);
    return {
      ...{ pairs: answer, total, doubt, mechanisms, onEnd: moved, applications: lanczos.solves },
      above: found.filter(({ value }) => value > upper.shift).sort(byValue),
      hostFactors: counter.hostFactors,
      certain: !doubt,
      converged: doubt?.cause !== 'unfinished',
      skipped: lower.shift > request.low ? lower.shift : undefined,
    };
  }
}

/** The eigenpairs of a pencil in an interval, by complete factors. Throws `too-large` if those do not fit. */
export async function sliceSpectrum(request: SliceRequest): Promise<Slices> {
  const lanczos = await Lanczos.on(request.backend, request.pencil, request.pacer);
  const counter = new Counter(request.pencil, request.pacer, request.factoriser);
  const tolerance = Math.min(request.tolerance, LOCKING_TOLERANCE);
  try {
    return await new Slicer({ ...request, tolerance }, lanczos, counter).run();
  } finally {
    counter.dispose();
    lanczos.dispose();
  }
}
