// The modes of a Hermitian pencil from those of its real form, where x and ix are two vectors with one eigenvalue.
import { axpy, dot, scale } from '../dense/vector.js';
import { byValue, copiesWithin, type Pair } from '../eigen/pair.js';
import type { Pencil } from '../eigen/pencil.js';
import { multiply } from '../sparse/csr.js';
import { type Geometry, rigidMotions } from '../sparse/geometry.js';
import type { Pacer } from '../support/pacer.js';

/** Values that agree to this share may be twins. */
const TWINS = 1e-6;

const timesI = (x: Float64Array) => x.map((_, i) => (i % 2 ? x[i - 1] : -x[i + 1]));

/** Ascending pairs, in runs of nearly equal values. Each run but the last holds whole twins. */
function clustersOf(pairs: Pair[]): Pair[][] {
  const clusters: Pair[][] = [];
  for (const [k, pair] of pairs.entries()) {
    const isApart = k === 0 || pair.value - pairs[k - 1].value > copiesWithin(pair, TWINS * Math.abs(pair.value));
    if (isApart && k % 2 === 0) clusters.push([]);
    clusters[clusters.length - 1].push(pair);
  }
  return clusters;
}

/** Half of the pairs, which are orthonormal as complex vectors too: Gram–Schmidt, taking the longest of a cluster next. */
export async function withoutTwins(pairs: Pair[], pencil: Pencil, pacer: Pacer): Promise<Pair[]> {
  const weighted = (x: Float64Array) => (pencil.B ? multiply(pencil.B, x) : x);
  /** Each vector that was taken and i times it, with their products with B. */
  const taken: Float64Array[][] = [];
  const kept: Pair[] = [];
  const remove = (candidate: { x: Float64Array; left: number }, directions: Float64Array[][]) => {
    for (const [q, Bq] of directions) {
      const share = dot(Bq, candidate.x);
      axpy(-share, q, candidate.x);
      candidate.left -= share ** 2;
    }
  };
  for (const cluster of clustersOf(pairs)) {
    const candidates = cluster.map(({ vector }) => ({ x: vector.slice(), left: 1 }));
    for (const candidate of candidates) remove(candidate, taken);
    for (let k = 0; 2 * k < cluster.length; k++) {
      // Among the long ones the lowest goes first, in case the cluster has been cut short.
      const longest = Math.max(...candidates.map(({ left }) => left));
      const [{ x }] = candidates.splice(
        candidates.findIndex(({ left }) => left >= longest / 2),
        1,
      );
      scale(dot(x, weighted(x)) ** -0.5, x);
      const directions = [x, timesI(x)].map((q) => [q, weighted(q)]);
      for (const candidate of candidates) remove(candidate, directions);
      taken.push(...directions);
      kept.push(pencil.judge(withRealPeak(x)));
      await pacer.breathe();
    }
  }
  return kept.sort(byValue);
}

/** The multiple of x whose largest entry is real and positive. */
function withRealPeak(x: Float64Array): Float64Array {
  let [re, im] = [0, 0];
  for (let i = 0; i < x.length; i += 2) if (x[i] ** 2 + x[i + 1] ** 2 > re ** 2 + im ** 2) [re, im] = [x[i], x[i + 1]];
  const turned = scale(-im / Math.hypot(re, im), timesI(x));
  axpy(re / Math.hypot(re, im), x, turned);
  return turned;
}

/** Vectors that the real form nearly annihilates: each of the given ones as a real and as an imaginary part. */
export function doubledGeometry({ coordinates, nearNullSpace }: Geometry, n: number): Geometry {
  const motions = nearNullSpace ?? (coordinates && rigidMotions(coordinates, n));
  const asReal = (v: ArrayLike<number>) => new Float64Array(2 * v.length).map((_, i) => (i % 2 ? 0 : v[i >> 1]));
  return { nearNullSpace: motions?.map(asReal).flatMap((v) => [v, timesI(v)]) };
}
