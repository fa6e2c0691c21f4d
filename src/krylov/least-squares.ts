/** min ‖βe₁ − Hy‖ for a Hessenberg matrix H that grows by columns, kept triangular by Givens rotations. */
export class HessenbergLeastSquares {
  private readonly R: Float64Array[] = [];
  private readonly rotations: { c: number; s: number }[] = [];
  private readonly g: number[];

  constructor(beta: number) {
    this.g = [beta];
  }

  get columns(): number {
    return this.R.length;
  }

  get residual(): number {
    return Math.abs(this.g[this.columns]);
  }

  /** Takes column j, with its j + 2 entries, unless it depends on the others to within `epsilon`. */
  append(h: Float64Array, epsilon: number): boolean {
    const j = this.columns;
    const length = h.reduce((sum, entry) => Math.hypot(sum, entry), 0);
    this.rotations.forEach(({ c, s }, i) => {
      [h[i], h[i + 1]] = [c * h[i] + s * h[i + 1], c * h[i + 1] - s * h[i]];
    });
    const pivot = Math.hypot(h[j], h[j + 1]);
    if (!(pivot > epsilon * length)) return false;
    const [c, s] = [h[j] / pivot, h[j + 1] / pivot];
    h[j] = pivot;
    this.R.push(h);
    this.rotations.push({ c, s });
    this.g.push(-s * this.g[j]);
    this.g[j] *= c;
    return true;
  }

  solve(): Float64Array {
    const y = Float64Array.from(this.g.slice(0, -1));
    for (let j = y.length - 1; j >= 0; j--) {
      y[j] /= this.R[j][j];
      for (let i = 0; i < j; i++) y[i] -= this.R[j][i] * y[j];
    }
    return y;
  }
}
