import type { CsrMatrix } from '../sparse/csr.js';
import { hasCode } from '../support/error.js';
import { Heap } from '../support/heap.js';
import type { Pacer, Steps } from '../support/pacer.js';
import { startThreads, teamSize } from '../support/team.js';
import { checkBytes, Elimination, type Thresholds } from './elimination.js';
import type { Factorisation, FactorOptions, FactorPrecision, FactorSettings, Inertia } from './factorisation.js';
import { certify, judgePivots } from './inertia.js';
import { Segment, Sweep } from './segment.js';
import { MEMORY_BYTES, planSpans } from './spans.js';
import { Supernodes } from './supernodes.js';
import { type Analysis, bytesNeeded } from './symbolic.js';

const USUAL = 0.01;
/** The least threshold of the first attempt. An f32 factor that needs less is no use, but must not blow up either. */
const LAX = { usual: USUAL, lastResort: 1e-10 };
/** About √ε, where the change to the matrix and the rounding errors that it lets grow are alike. */
const PERTURBED = { ...LAX, perturbation: 1e-8 };
const FIRM = { usual: USUAL, lastResort: USUAL };
/** The most that can be asked. */
const STRICT = { usual: 0.5, lastResort: 0.5 };
/** A factor made with a lower threshold than this is checked, whether or not that was asked for. */
const TRUSTED = 1e-5;
/** A second attempt may take so many times the memory of the first, which is returned if that is not enough. */
const SECOND_ATTEMPT = 8;
/** So many threads fit the memory that an analysis foretells. */
const FEW_THREADS = 2;
/** The most flops that one thread does in a millisecond. */
const FLOPS_IN_MILLISECOND = 1e8;

/** A complete factor in WebAssembly's memory. */
export class HostFactorisation implements Factorisation {
  constructor(
    readonly L: Supernodes,
    readonly zeroRows: readonly number[],
    readonly inertia: Inertia,
    readonly precision: FactorPrecision,
    readonly entries: number,
    readonly bytes: number,
  ) {}

  solve(vectors: readonly Float64Array[], pacer: Pacer, { definite = false } = {}): Promise<void> {
    return pacer.run(this.L.apply([definite ? Sweep.definite : Sweep.divided, Sweep.backward], vectors));
  }

  nullVectors(most: number, pacer: Pacer): Promise<Float64Array[]> {
    return pacer.run(this.findingNullVectors(most));
  }

  *findingNullVectors(most: number): Steps<Float64Array[]> {
    const vectors = this.zeroRows.slice(0, most).map((row) => new Float64Array(this.L.size).fill(1, row, row + 1));
    yield* this.L.apply([Sweep.backward], vectors);
    return vectors;
  }

  dispose(): void {
    this.L.dispose();
  }
}

/** The factor under given thresholds, with stricter ones if there is evidence that it needs them. */
function* attempt(A: CsrMatrix, analysis: Analysis, thresholds: Thresholds, options: FactorSettings) {
  const { precision = 'double', memoryBytes = MEMORY_BYTES, scale } = options;
  const spans = planSpans(analysis, precision, memoryBytes);
  const heaps = spans.map(() => Heap.borrow(bytesNeeded(analysis, precision)));
  try {
    const elimination = new Elimination(A, analysis, thresholds, options);
    for (const [s, span] of spans.entries()) yield* elimination.add(span, heaps[s]);
    yield;
    const { laxest, perturbed } = elimination;
    const lax = precision === 'double' && (laxest < TRUSTED || perturbed);
    const segments: Segment[] = [];
    for (const fronts of elimination.spans) {
      segments.push(new Segment(fronts, analysis));
      yield;
    }
    const L = new Supernodes(A.rows, segments);
    const { negative, zeroRows, misplaced } = yield* judgePivots(L, precision);
    const zero = zeroRows.length;
    // An eigenvalue that is zero to single precision may have either sign in double.
    const checked = (lax || options.certify !== false) && (zero === 0 || precision === 'double');
    const certain = checked && (yield* certify(L, A, scale ?? new Float64Array(L.size).fill(1), zeroRows));
    const stored = segments.reduce((sum, segment) => sum + segment.stored, 0);
    const entries = Math.max(0, analysis.entries + stored - analysis.stored);
    const inertia = { negative, zero, positive: L.size - negative - zero, certain };
    const factorisation = new HostFactorisation(
      L,
      zeroRows,
      inertia,
      precision,
      entries,
      elimination.bytes + 20 * L.size,
    );
    return { factorisation, perturbed, stricter: misplaced ? STRICT : lax && !certain ? FIRM : undefined };
  } catch (error) {
    for (const heap of heaps) heap.release();
    throw error;
  }
}

/** Each thread holds fronts of its own, so many need up to half as much memory again. If that is not there, few try. */
function* attemptInRoom(A: CsrMatrix, analysis: Analysis, thresholds: Thresholds, options: FactorSettings) {
  try {
    return yield* attempt(A, analysis, thresholds, options);
  } catch (error) {
    if (!hasCode(error, 'too-large') || teamSize(options.threads) <= FEW_THREADS) throw error;
    return yield* attempt(A, analysis, thresholds, { ...options, threads: FEW_THREADS });
  }
}

/** Factors a symmetric A whose pattern lies within the one that was analysed and the diagonal. */
export function* factorising(A: CsrMatrix, analysis: Analysis, options: FactorSettings): Steps<HostFactorisation> {
  const { precision = 'double', maxBytes = Number.POSITIVE_INFINITY } = options;
  const needed = bytesNeeded(analysis, precision);
  checkBytes(needed, maxBytes);
  startThreads(options.threads, analysis.flops / FLOPS_IN_MILLISECOND);
  const perturbs = options.mayPerturb && precision === 'double';
  let { factorisation, perturbed, stricter } = yield* attemptInRoom(A, analysis, perturbs ? PERTURBED : LAX, options);
  if (perturbed && !(factorisation.inertia.certain && factorisation.inertia.zero === 0)) {
    factorisation.dispose();
    ({ factorisation, stricter } = yield* attemptInRoom(A, analysis, LAX, options));
  }
  if (stricter) {
    const first = factorisation;
    const room = Math.min(maxBytes - first.bytes, SECOND_ATTEMPT * Math.max(needed, first.bytes, 2 ** 22));
    try {
      ({ factorisation } = yield* attemptInRoom(A, analysis, stricter, { ...options, maxBytes: room }));
      first.dispose();
    } catch (error) {
      if (!hasCode(error, 'too-large')) {
        first.dispose();
        throw error;
      }
    }
  }
  options.onProgress?.(1);
  return factorisation;
}

export function factorise(A: CsrMatrix, analysis: Analysis, options: FactorOptions): Promise<HostFactorisation> {
  return options.pacer.run(factorising(A, analysis, options));
}
