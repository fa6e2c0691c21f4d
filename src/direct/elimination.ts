// The numeric phase: hands A, the analysis and memory to the kernels, and lets the threads work in short turns.
import type { CsrMatrix } from '../sparse/csr.js';
import { SolverError } from '../support/error.js';
import type { Heap } from '../support/heap.js';
import { FLOPS_FOR_A_THREAD, ROUNDING_PAYS } from '../support/heuristics.js';
import type { Steps } from '../support/pacer.js';
import { Team } from '../support/team.js';
import { copyingInto } from './copies.js';
import { loadEntries } from './entries.js';
import type { FactorSettings } from './factorisation.js';
import { type Fronts, linkKernels } from './kernels.js';
import type { Span } from './spans.js';
import { type Analysis, bytesBesideFronts } from './symbolic.js';

/** The least ratio of a pivot to the rest of its column: as a rule, and where delays would swamp a front. */
export interface Thresholds {
  usual: number;
  lastResort: number;
  /** Where even that is missed, the ratio that a pivot is raised to, which changes the matrix. */
  perturbation?: number;
}

/** A turn's work. The first are short, since a call that is under way never gets the optimised code. */
const MEGAFLOPS = { first: 4, most: { single: 1600, double: 800 } };
/** The pool grows by at most this much beyond need, so that little of what it is given stays unused. */
const POOL_STEP = 2 ** 25;

export function checkBytes(bytes: number, maxBytes: number): void {
  if (bytes <= maxBytes) return;
  const [needed, allowed] = [bytes, maxBytes].map((count) => Number((count / 2 ** 20).toPrecision(3)));
  throw new SolverError('too-large', `The complete factor needs ${needed} MiB or more, but may have ${allowed} MiB.`);
}

/** Copies what the fronts of an earlier span pass on to those of a later one. */
function* handOver(from: Fronts, to: Fronts, parents: Int32Array): Steps<void> {
  const { heap, kernels, state } = from;
  for (let f = from.first; f < from.end; f++) {
    if (parents[f] < to.first || parents[f] >= to.end) continue;
    const pieces = [0, 1, 2].map((k) =>
      heap.i32(kernels.pieceAt(state, f, k) >>> 0, kernels.pieceBytes(state, f, k) / 4),
    );
    const [record, rows, block] = yield* copyingInto(to.heap, pieces);
    to.kernels.adopt(to.state, f, record, rows, block);
  }
}

/** Whether rows 2i and 2i + 1 lie side by side in every front. */
function keepsTwins({ order, rest, frontEnds, restEnds }: Analysis): boolean {
  const areTwins = (rows: Int32Array) => {
    for (let k = 0; k < rows.length; k += 2) if (rows[k] % 2 !== 0 || rows[k + 1] !== rows[k] + 1) return false;
    return true;
  };
  return [order, rest].every(areTwins) && [frontEnds, restEnds].every((ends) => ends.every((end) => end % 2 === 0));
}

/** One factorisation, span by span. */
export class Elimination {
  readonly spans: Fronts[] = [];
  /** What the pools have been given. */
  bytes = 0;
  private flops = 0;

  constructor(
    private readonly A: CsrMatrix,
    private readonly analysis: Analysis,
    private readonly thresholds: Thresholds,
    private readonly options: FactorSettings,
  ) {}

  /** The lowest threshold that a pivot was held to. */
  get laxest(): number {
    return Math.min(...this.spans.map(({ kernels, state }) => kernels.laxestThreshold(state)));
  }

  /** Whether a pivot was raised. */
  get perturbed(): boolean {
    return this.spans.some(({ kernels, state }) => kernels.isPerturbed(state));
  }

  /** Eliminates the next span in an empty heap. */
  *add(span: Span, heap: Heap): Steps<void> {
    const { A, analysis, thresholds, options } = this;
    const threads = Math.min(options.threads ?? Infinity, 2 + Math.floor(analysis.flops / FLOPS_FOR_A_THREAD));
    const [kernels, team] = [linkKernels(heap), new Team(heap, threads)];
    const state = heap.allocate(kernels.spanBytes(analysis.parents.length, team.size));
    const fronts = { ...span, heap, team, kernels, state, position: heap.allocateDirty(4 * A.rows) };
    const tree = [analysis.order, analysis.frontEnds, analysis.parents, analysis.restEnds, analysis.rest];
    const [order, frontEnds, parents, restEnds, rest] = yield* copyingInto(heap, tree);
    kernels.beginSpan(
      state,
      options.precision === 'single',
      options.rounded && options.precision === 'single' && kernels.multipliesPairs(0) ? ROUNDING_PAYS.rows : A.rows,
      A.rows,
      team.size,
      thresholds.usual,
      thresholds.lastResort,
      thresholds.perturbation ?? 0,
      options.twinSign && keepsTwins(analysis) ? options.twinSign : 0,
    );
    kernels.setTree(state, span.first, span.end, order, frontEnds, parents, restEnds, rest);
    const workers = Array.from({ length: team.size }, () => heap.allocate(kernels.workerBytes(A.rows)));
    for (const [worker, memory] of workers.entries()) kernels.beginWorker(state, worker, memory);
    for (const earlier of this.spans) yield* handOver(earlier, fronts, analysis.parents);
    const entries = yield* loadEntries(fronts, A, options);
    yield* this.runTurns(fronts);
    if (kernels.hasStrayEntry(state)) {
      throw new SolverError('invalid-matrix', 'The matrix has an entry outside the pattern that was analysed.');
    }
    for (const address of [order, frontEnds, parents, restEnds, rest, ...workers, ...entries]) heap.free(address);
    this.flops += kernels.flopsDone(state);
    this.spans.push(fronts);
  }

  /** Lets the threads work until the last front is closed. */
  private *runTurns(fronts: Fronts): Steps<void> {
    const { team, kernels, state } = fronts;
    const { onProgress, precision = 'double' } = this.options;
    let megaflops = MEGAFLOPS.first;
    for (let shortfall = 1; !kernels.isFinished(state); shortfall = kernels.resume(state)) {
      if (shortfall > 0) this.growPool(fronts, shortfall);
      onProgress?.(Math.min(1, (this.flops + kernels.flopsDone(state)) / Math.max(1, this.analysis.flops)));
      yield;
      team.run(kernels.work, team.size, state, megaflops);
      megaflops = Math.min(2 * megaflops, MEGAFLOPS.most[precision]);
    }
  }

  private growPool({ heap, kernels, state }: Fronts, shortfall: number): void {
    const { precision = 'double', maxBytes = Number.POSITIVE_INFINITY } = this.options;
    const held = this.bytes + bytesBesideFronts(this.analysis, precision);
    checkBytes(held + shortfall, maxBytes);
    const expected = Math.max(this.analysis.peakBytes[precision] - this.bytes, this.bytes / 8) + 2 ** 17;
    const bytes = 64 * Math.ceil(Math.max(shortfall, Math.min(expected, POOL_STEP, (maxBytes - held) / 2)) / 64);
    kernels.provide(state, heap.allocateDirty(bytes), bytes);
    this.bytes += bytes;
  }
}
