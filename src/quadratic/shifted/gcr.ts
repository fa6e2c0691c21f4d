// A flexible minimal-residual method for a run of complex systems with one matrix: GCR, which keeps its first
// directions from one solve to the next. They hold the few modes that the preconditioner misses, so later solves
// are short. Where the residual stalls, the last image is the next direction, as in Jiránek and Rozložník's adaptive
// simpler GMRES; plain GCR would break down there.

import { combination, complex, minus, over, plus, removeParts, times } from '../../dense/complex.js';
import { norm, scale } from '../../dense/vector.js';
import { product } from '../../sparse/complex-product.js';
import type { CsrMatrix } from '../../sparse/csr.js';
import type { Complex } from '../types.js';

/** Q·Z = C·U, with orthonormal C and upper triangular U. */
export class RecyclingGcr {
  private readonly Z: Float64Array[] = [];
  private readonly C: Float64Array[] = [];
  /** By columns. */
  private readonly U: Complex[][] = [];

  /** It keeps `kept` directions between solves, and adds at most `steps` in one. */
  constructor(
    private readonly Q: CsrMatrix,
    private readonly kept: number,
    private readonly steps: number,
  ) {}

  /** An x that aims at ‖b − Qx‖ ≤ target. */
  async solve(
    b: Float64Array,
    target: number,
    precondition: (r: Float64Array) => Promise<Float64Array>,
  ): Promise<Float64Array> {
    const { C } = this;
    const r = b.slice();
    const weights = removeParts(C, r);
    let length = norm(r);
    let stalled = false;
    for (let step = 0; step < this.steps && length > target && C.length < this.Q.rows; step++) {
      if (!this.extend(await precondition(stalled ? C[C.length - 1] : r))) break;
      weights.push(...removeParts(C.slice(-1), r));
      const before = length;
      length = norm(r);
      stalled = length > 0.9 * before;
    }
    const x = C.length > 0 ? combination(this.Z, this.backSubstitute(weights)) : new Float64Array(b.length);
    this.forget(this.kept);
    return x;
  }

  /** Drops all directions but the first `count`. */
  forget(count: number): void {
    for (const list of [this.Z, this.C, this.U]) list.splice(count);
  }

  /** Adds the direction z, unless its image is nothing new. */
  private extend(z: Float64Array): boolean {
    const image = product(this.Q, z);
    const length = norm(image);
    let column = removeParts(this.C, image);
    if (norm(image) < 0.01 * length) column = removeParts(this.C, image).map((more, j) => plus(column[j], more));
    const rest = norm(image);
    if (!(rest > 1e-13 * length)) return false;
    this.Z.push(z);
    this.C.push(scale(1 / rest, image));
    this.U.push([...column, complex(rest)]);
    return true;
  }

  /** y ← U⁻¹y. */
  private backSubstitute(y: Complex[]): Complex[] {
    for (let j = y.length - 1; j >= 0; j--) {
      y[j] = over(y[j], this.U[j][j]);
      for (let i = 0; i < j; i++) y[i] = minus(y[i], times(this.U[j][i], y[j]));
    }
    return y;
  }
}
