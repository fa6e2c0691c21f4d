// Where D has a part βK, every stiff mode is overdamped, and has a root next to −1/β. No shift can tell so many apart.
import { complex, joined, polynomial } from '../../dense/complex.js';
import { axpy, dot, norm } from '../../dense/vector.js';
import { randomVector } from '../../support/random.js';
import type { Term } from '../polynomial.js';
import type { ScaledModel } from '../scaled-model.js';
import type { Disc } from './region.js';

/** Roots make a pile if they lie within this share of its distance from 0. */
const TIGHT = 0.05;

/**
 * The disc that holds a root for most of the unknowns, if there is a small one. A random vector is then all but an
 * eigenvector, and a Newton step from its root is the spread of theirs.
 */
export async function pileOf(model: ScaledModel, terms: Term[]): Promise<Disc | undefined> {
  if (!model.isDamped) return undefined;
  const { n } = model.backend;
  const x = joined(randomVector(n, 0, -1, 1), new Float64Array(n));
  const [images] = await model.images(terms, [x]);
  const [k, d, m] = images.map((image) => dot(x, image));
  const root = complex((-2 * k) / (d + Math.sqrt(d * d - 4 * k * m)));
  const slope = images[1].slice();
  axpy(2 * root.re, images[2], slope);
  const radius = norm(polynomial(images, root)) / norm(slope);
  return radius < TIGHT * Math.abs(root.re) ? { ...root, radius } : undefined;
}
