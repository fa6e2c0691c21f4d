// A model's matrices on the CPU backend, each on its own, so that no speed needs a sum of them. They are S·A·S for a
// diagonal S of powers of two: that rounds nothing, and the units of the unknowns no longer matter.

import type { Backend, Operator, Vector, Workspace } from '../backend/backend.js';
import { createCpuBackend } from '../backend/cpu/cpu-backend.js';
import { fromLanes, toLanes } from '../dense/complex.js';
import { powerOfTwoNear } from '../dense/powers.js';
import { axpy } from '../dense/vector.js';
import { type CsrMatrix, diagonal, transpose } from '../sparse/csr.js';
import { isExactlySymmetric } from '../sparse/symmetry.js';
import { explained } from '../support/memory.js';
import type { Pacer } from '../support/pacer.js';
import { type Term, termsAt, weightedRow } from './polynomial.js';
import type { Model } from './types.js';

export interface LoadedMatrix {
  operator: Operator;
  /** Absent for a symmetric matrix. */
  transposed?: Operator;
  /** The ∞-norm, once scaled. */
  norm: number;
  /** The sum of the magnitudes in each row, unscaled. */
  rowSizes: Float64Array;
}

/** The S that brings the diagonal near 1 for λ of the given size. A constraint's row has none, and goes by the rest. */
function equilibration(model: Model, size: number): Float64Array {
  const roots = new Float64Array(model.M.rows);
  for (const { matrix, power, factor } of termsAt(model)) {
    for (const [i, entry] of diagonal(matrix).entries()) {
      roots[i] = Math.max(roots[i], Math.sqrt(Math.abs(factor * entry)) * size ** (power / 2));
    }
  }
  const scaling = roots.map((root) => root && 1 / powerOfTwoNear(root));
  return scaling.map((entry, i) => entry || 1 / powerOfTwoNear(weightedRow(model.KE, i, scaling)));
}

export class ScaledModel {
  /** The diagonal of S⁻¹, as `scaling` is that of S. */
  readonly unscaling: Float64Array;
  readonly backend: Backend;
  readonly space: Workspace;
  /** Work vectors. */
  readonly source: Vector;
  readonly image: Vector;
  private readonly sum: Vector;
  /** In the order of `termsAt`. */
  readonly matrices: LoadedMatrix[] = [];

  private constructor(
    readonly unscaled: Model,
    readonly scaling: Float64Array,
    threads?: number,
  ) {
    this.unscaling = scaling.map((entry) => 1 / entry);
    this.backend = createCpuBackend(scaling.length, threads);
    this.space = this.backend.workspace(this.backend.width);
    [this.source, this.image, this.sum] = [this.space.vector(), this.space.vector(), this.space.vector()];
  }

  /** `size` is that of the λ that matter. */
  static async of(model: Model, size: number, threads: number | undefined, pacer: Pacer): Promise<ScaledModel> {
    const scaled = new ScaledModel(model, equilibration(model, size), threads);
    try {
      for (const { matrix } of termsAt(model)) await scaled.load(matrix, pacer);
    } catch (error) {
      scaled.dispose();
      throw explained(error);
    }
    return scaled;
  }

  get isDamped(): boolean {
    return termsAt(this.unscaled).some(({ power }) => power === 1);
  }

  /** Bounds on the ∞-norms of the scaled K, D and M. */
  norms(terms: Term[]): number[] {
    const norms = [0, 0, 0];
    for (const [t, { power, factor }] of terms.entries()) norms[power] += Math.abs(factor) * this.matrices[t].norm;
    return norms;
  }

  /** Bounds on the sum of the magnitudes in each row of the unscaled K, D and M. */
  rowBounds(terms: Term[]): Float64Array[] {
    const bounds = [0, 1, 2].map(() => new Float64Array(this.backend.n));
    for (const [t, { power, factor }] of terms.entries())
      axpy(Math.abs(factor), this.matrices[t].rowSizes, bounds[power]);
    return bounds;
  }

  /** Kx, Dx and Mx for each complex x, of which the lanes take two. All are scaled. */
  async images(terms: Term[], xs: Float64Array[]): Promise<Float64Array[][]> {
    const { space, source, image, sum } = this;
    space.write(source, toLanes(xs));
    const images = xs.map((): Float64Array[] => []);
    for (const power of [0, 1, 2]) {
      const present = [...terms.entries()].filter(([, term]) => term.power === power && term.factor !== 0);
      for (const [k, [t, { factor }]] of present.entries()) {
        await this.matrices[t].operator.apply(source, image);
        if (k === 0) space.combine(sum, [factor, image]);
        else space.combine(sum, [1, sum], [factor, image]);
      }
      const sums = present.length > 0 ? fromLanes(await space.read(sum), xs.length) : [];
      for (const [k, x] of xs.entries()) images[k].push(sums[k] ?? new Float64Array(x.length));
    }
    return images;
  }

  dispose(): void {
    this.backend.dispose();
  }

  private async load(A: CsrMatrix, pacer: Pacer): Promise<void> {
    const { backend, scaling, unscaled } = this;
    const symmetric = A === unscaled.M || A === unscaled.KE || isExactlySymmetric(A);
    const options = { symmetric, scales: { row: scaling, column: scaling } };
    const ones = scaling.map(() => 1);
    await pacer.breathe();
    this.matrices.push({
      rowSizes: ones.map((_, i) => weightedRow(A, i, ones)),
      operator: await backend.matrix(A, options, pacer),
      transposed: symmetric ? undefined : await backend.matrix(transpose(A), options, pacer),
      norm: scaling.reduce((largest, entry, i) => Math.max(largest, entry * weightedRow(A, i, scaling)), 0),
    });
    await pacer.breathe();
  }
}
