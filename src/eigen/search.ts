// The negative subspace: which of the three eigensolvers finds it.
import { hasCode } from '../support/error.js';
import { chebyshevDavidson } from './davidson.js';
import { type LobpcgRequest, lobpcg, VECTORS_A_PAIR } from './lobpcg.js';
import { ROUNDING } from './pair.js';
import type { Pencil } from './pencil.js';
import {
  emptyResult,
  leastValue,
  noiseOf,
  ROUGH_TOLERANCE,
  type SearchRequest,
  type SearchResult,
  tooMany,
} from './search-types.js';
import type { SliceRequest, Slices } from './slice-types.js';
import { sliceSpectrum } from './slicing.js';

/** A positive value below this many times the noise may belong to a null vector that has not converged. */
const CLEAR_OF_ZERO = 1e3;

const vectorsFitting = ({ maxBytes, backend }: SearchRequest) => maxBytes / (8 * backend.n);

/** The negative half of a pencil's spectrum, as a request for an interval. */
export function negativeHalf(request: SearchRequest, pencil: Pencil): SliceRequest {
  const { backend, pacer, maxCount, tolerance = ROUGH_TOLERANCE } = request;
  return {
    ...{ backend, pencil, low: -Infinity, high: 0, open: true, tolerance, maxCount, pacer },
    maxVectors: vectorsFitting(request) / 2,
    onProgress: (_, total) => request.onProgress?.(total),
  };
}

/** The answer to that request, as a search's result. */
export function searchResultOf(found: Slices, { backend, maxCount }: SearchRequest): SearchResult {
  const { pairs, above = [], total = 0, converged, onEnd = false, applications } = found;
  const certain = found.certain && !onEnd;
  if (total > maxCount) return tooMany(total, applications, certain);
  const all = [
    ...pairs,
    ...above.filter(({ value, noise }) => value > CLEAR_OF_ZERO * noise).slice(0, 2 * backend.width),
  ];
  return {
    values: all.map(({ value }) => value),
    vectors: all.map(({ vector }) => vector),
    negativeCount: pairs.length,
    certain,
    converged,
    nearlySingular: onEnd,
    noise: ROUNDING * Math.max(0, ...pairs.map(({ magnitude }) => magnitude)),
    tooMany: false,
    products: applications,
  };
}

/** By complete factors; nothing if they do not fit. */
async function bySlicing(request: SearchRequest, pencil: Pencil): Promise<SearchResult | undefined> {
  try {
    return searchResultOf(await sliceSpectrum(negativeHalf(request, pencil)), request);
  } catch (error) {
    if (hasCode(error, 'too-large')) return undefined;
    throw error;
  }
}

/** Finds all negative eigenpairs of a symmetric operator, without being told how many there are. */
export async function findNegativeSubspace(request: SearchRequest): Promise<SearchResult> {
  const { backend, pencil, lanes = pencil ? backend.width : 1 } = request;
  if (backend.n === 0) return { ...emptyResult(), certain: true, converged: true };
  // Each pair is held in the basis and in the result, beside the work vectors and the room to grow.
  const maxCount = Math.min(request.maxCount, Math.max(0, Math.floor((vectorsFitting(request) - 15 * lanes) / 2)));
  const limited = { ...request, lanes, maxCount };
  return chebyshevDavidson(limited, pencil && (() => bySlicing(limited, pencil)));
}

/** The same, roughly, from a multigrid's coarse modes and with its definite cycle. The count is an estimate. */
export async function findByMultigrid(
  request: SearchRequest & Pick<LobpcgRequest, 'T' | 'lowestModes'>,
): Promise<SearchResult> {
  const noise = noiseOf(request.backend);
  const maxCount = Math.min(request.maxCount, Math.floor(vectorsFitting(request) / VECTORS_A_PAIR));
  const { values, vectors, count, converged, applications } = await lobpcg({
    ...request,
    A: request.operator,
    ceiling: 0,
    maxCount,
    wanted: (ritz) => ritz.filter((value) => value < -leastValue(request.backend)).length,
  });
  if (count > maxCount) return tooMany(count, applications);
  const useful = (_: unknown, k: number) => k < count || values[k] > CLEAR_OF_ZERO * noise;
  const pairs = { values: values.filter(useful), vectors: vectors.filter(useful) };
  return { ...emptyResult(), ...pairs, negativeCount: count, converged, noise, products: applications };
}
