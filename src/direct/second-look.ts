// A zero pivot is only as good as the scaling. With weak rows many scalings have a matching of large entries, and if that
// runs through rows which depend on each other, the entries that give the rank may be scaled down to the rounding level.
// Pivots that are proved not to be zero are so under any scaling. So of two factors, the one with fewer zeros is right.
import { norm } from '../dense/vector.js';
import { type CsrMatrix, diagonal } from '../sparse/csr.js';
import { fittedScales } from '../sparse/fitted-scaling.js';
import { runAway } from '../sparse/matched-scaling.js';
import { hasWeakRows, multiplyBy, scaleMatrix, spreadOf } from '../sparse/scaling.js';
import { hasCode } from '../support/error.js';
import type { Steps } from '../support/pacer.js';
import type { Factorisation, FactorSettings } from './factorisation.js';
import { factorising, type HostFactorisation } from './factorise.js';
import type { Analysis } from './symbolic.js';

/** Entries, or changes of scale, that lie within this factor of each other hide nothing. */
const ALIKE = 1e3;
/** What a true null vector may leave of its terms, and the most that are tested. */
const CANCELLED = 1e-8;
const MOST_TESTED = 32;
/** An entry below this share of a null vector may be a rounding error. */
const NOISE = 1e-12;

type Settings = FactorSettings & { scale: Float64Array };

/** A factor of diag(scale)·A·diag(scale). */
export interface ScaledFactor {
  factorisation: HostFactorisation;
  scale: Float64Array;
}

const mayHideEntries = (A: CsrMatrix, scale: Float64Array) =>
  hasWeakRows(diagonal(A), scale) && spreadOf(scaleMatrix(A, scale, scale).values) >= ALIKE;

/** Whether vᵀAv vanishes beside its own terms, which no scaling changes. */
function cancels({ rows, rowPtr, colIdx, values }: CsrMatrix, v: Float64Array): boolean {
  let [sum, size] = [0, 0];
  for (let i = 0; i < rows; i++) {
    for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
      const term = v[i] * values[p] * v[colIdx[p]];
      sum += term;
      size += Math.abs(term);
    }
  }
  return Math.abs(sum) <= CANCELLED * size;
}

/** Whether the zero pivots came about by cancellation, and not from entries that are merely small. */
function* zerosCancel(A: CsrMatrix, { factorisation, scale }: ScaledFactor): Steps<boolean> {
  const vectors = yield* factorisation.findingNullVectors(MOST_TESTED);
  for (const v of vectors) {
    // Where v lies in a block of zeros, its rounding errors elsewhere make the only terms.
    const noise = NOISE * norm(v);
    const cleaned = v.map((entry) => (Math.abs(entry) > noise ? entry : 0));
    if (![v, cleaned].some((vector) => cancels(A, multiplyBy(scale, vector)))) return false;
    yield;
  }
  return true;
}

/** The factor under fitted scales, unless they are no news. */
function* refitted(A: CsrMatrix, analysis: Analysis, settings: Settings): Steps<ScaledFactor | undefined> {
  const scale = yield* fittedScales(A);
  if (!scale) return undefined;
  const changes = scale.map((entry, i) => entry / settings.scale[i]);
  if (spreadOf(changes) < ALIKE || runAway(changes, spreadOf(A.values))) return undefined;
  return { factorisation: yield* factorising(A, analysis, { ...settings, scale }), scale };
}

/**
 * The f64 factor `first`, or in its place one with other scales and fewer zero pivots. Zeros that stay in doubt make its
 * inertia uncertain.
 */
export function* secondLook(
  first: HostFactorisation,
  A: CsrMatrix,
  analysis: Analysis,
  { scale, maxBytes = Infinity, threads }: Settings,
): Steps<ScaledFactor> {
  let kept = { factorisation: first, scale };
  if (first.inertia.zero === 0 || !mayHideEntries(A, scale)) return kept;
  try {
    const second = yield* refitted(A, analysis, { scale, maxBytes: maxBytes - first.bytes, threads });
    if (second) {
      const { zero, certain } = second.factorisation.inertia;
      if (zero < first.inertia.zero) first.inertia.certain = false;
      if (zero < first.inertia.zero && certain) kept = second;
      (kept === second ? first : second.factorisation).dispose();
    }
    kept.factorisation.inertia.certain &&= yield* zerosCancel(A, kept);
  } catch (error) {
    if (!hasCode(error, 'too-large')) {
      kept.factorisation.dispose();
      throw error;
    }
    kept.factorisation.inertia.certain = false;
  }
  return kept;
}

/** The same, as a factor of A under the scales `wanted`. */
export function underScales({ factorisation, scale }: ScaledFactor, wanted: Float64Array): Factorisation {
  if (scale === wanted) return factorisation;
  const { entries, bytes, precision, inertia } = factorisation;
  const changes = scale.map((entry, i) => entry / wanted[i]);
  const changed = (vectors: readonly Float64Array[]) => vectors.map((vector) => multiplyBy(changes, vector));
  return {
    entries,
    bytes,
    precision,
    inertia,
    async solve(vectors, pacer, options) {
      await factorisation.solve(changed(vectors), pacer, options);
      changed(vectors);
    },
    nullVectors: async (most, pacer) => changed(await factorisation.nullVectors(most, pacer)),
    dispose: () => factorisation.dispose(),
  };
}
