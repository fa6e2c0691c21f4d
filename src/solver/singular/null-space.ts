import { axpy, dot, maxNorm, norm, scale } from '../../dense/vector.js';

/** Past this ratio between the scales of rows, the rounding errors of a null vector would swamp its unscaled form. */
const WIDE_SPREAD = 1e4;

export function isWidelySpread(scales: Float64Array): boolean {
  const largest = maxNorm(scales);
  return scales.some((entry) => WIDE_SPREAD * entry < largest);
}

/** The null vectors that are known of a symmetric A, whose range is orthogonal to them. */
export class NullSpace {
  /** Orthonormal, in the unknowns x/metric. */
  private readonly basis: Float64Array[] = [];
  private readonly metric?: Float64Array;

  /** `scales` equilibrate A. */
  constructor(readonly scales: Float64Array) {
    if (isWidelySpread(scales)) this.metric = scales;
  }

  get dimension(): number {
    return this.basis.length;
  }

  /** Takes in a null vector, unless it adds nothing. */
  add(v: Float64Array): void {
    const { metric } = this;
    const q = metric ? v.map((entry, i) => entry / metric[i]) : v.slice();
    const before = norm(q);
    const after = norm(this.orthogonalise(this.orthogonalise(q)));
    if (after > 1e-6 * before) this.basis.push(scale(1 / after, q));
  }

  /** The part of a residual that a change of x can remove, by least squares. */
  reachable(r: Float64Array): Float64Array {
    return this.project(r, 1);
  }

  /** The shortest vector with the same product as x. */
  shortest(x: Float64Array): Float64Array {
    return this.project(x, -1);
  }

  private project(v: Float64Array, power: 1 | -1): Float64Array {
    const { metric } = this;
    if (this.basis.length === 0) return v;
    if (!metric) return this.orthogonalise(v.slice());
    const rest = this.orthogonalise(v.map((entry, i) => entry * metric[i] ** power));
    return rest.map((entry, i) => entry * metric[i] ** -power);
  }

  private orthogonalise(v: Float64Array): Float64Array {
    for (const q of this.basis) axpy(-dot(q, v), q, v);
    return v;
  }
}
