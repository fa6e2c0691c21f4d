import { axpy, norm, scale } from '../dense/vector.js';
import type { CsrMatrix } from '../sparse/csr.js';
import type { Pacer } from '../support/pacer.js';
import { abs, addScaled, complex, product } from './complex.js';
import { paperRoute } from './paper-route.js';
import { evaluate, type Pencil } from './pencil.js';
import { type Corrector, reducedRoute } from './reduced-route.js';
import { SymmetricFailure, type SymmetricSolvers } from './symmetric.js';
import type { Complex, Route } from './types.js';

/** The paper's route divides by Im γ, and loses too much where that is below this part of |γ|. */
const NEARLY_REAL = 0.1;

export interface Solution {
  x: Float64Array;
  /** ‖b − Qx‖ / ‖b‖. */
  residual: number;
  /** Why the residual is above the tolerance, if it is. */
  failure?: string;
}

/** The sum of the magnitudes in each row of a complex matrix. */
function rowSizes({ rows, rowPtr, values, imag = values }: CsrMatrix): Float64Array {
  const sizes = new Float64Array(rows);
  for (let i = 0; i < rows; i++) {
    for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) sizes[i] += Math.abs(values[p]) + Math.abs(imag[p]);
  }
  return sizes;
}

/** The systems of one speed and one shift. Whatever the route, the residual with Q(γ) is the judge. */
export class ShiftedSystem {
  readonly route: Route;
  /** The preconditioner is K_E − σM. */
  readonly sigma: number;
  private readonly corrector: Corrector;
  private readonly rowSizes: Float64Array;

  static async create(pencil: Pencil, gamma: Complex, route: Route, symmetric: SymmetricSolvers, pacer: Pacer) {
    return new ShiftedSystem(pencil, gamma, await evaluate(pencil, gamma, pacer), route, symmetric);
  }

  private constructor(
    readonly pencil: Pencil,
    readonly gamma: Complex,
    private readonly Q: CsrMatrix,
    route: Route,
    private readonly symmetric: SymmetricSolvers,
  ) {
    const paper = route === 'paper' && Math.abs(gamma.im) > NEARLY_REAL * abs(gamma);
    this.route = paper ? 'paper' : 'reduced';
    // Nearer the real axis than the imaginary one, γ² is closer to |γ|² than to −|γ|².
    this.sigma = (paper || Math.abs(gamma.im) >= Math.abs(gamma.re) ? 1 : -1) * abs(gamma) ** 2;
    this.corrector = paper ? paperRoute(pencil, gamma, this.sigma, symmetric) : reducedRoute(Q, this.sigma, symmetric);
    this.rowSizes = rowSizes(Q);
  }

  /** Solves Q(γ)x = b, by cycles of the route's iteration for as long as they halve the residual. */
  async solve(b: Float64Array, rtol: number, pacer: Pacer): Promise<Solution> {
    this.symmetric.counts.shiftedSolves++;
    const size = norm(b);
    let best: Solution = { x: new Float64Array(b.length), residual: size > 0 ? 1 : 0 };
    const unit = b.map((value) => value / (size || 1));
    let r: Float64Array = unit;
    for (let stalls = 0; best.residual > rtol && !best.failure; ) {
      try {
        const x = await this.corrector.correct(r, Math.max(rtol, 1e-15 * best.residual), pacer);
        axpy(1, best.x, x);
        const next = addScaled(complex(-1), product(this.Q, x), unit.slice());
        const residual = norm(next);
        const halved = residual <= best.residual / 2;
        if (residual < best.residual) [best, r] = [{ x, residual }, next];
        if (!halved) this.corrector.clear();
        if (!halved && ++stalls > 1) best.failure = 'The residual stopped falling: the shift may be an eigenvalue.';
        else if (best.residual <= this.rounding(best.x)) best.failure = 'Rounding errors in Q(γ)x allow no less.';
      } catch (error) {
        if (!(error instanceof SymmetricFailure)) throw error;
        best.failure = error.message;
      }
    }
    return {
      x: scale(size, best.x),
      residual: best.residual,
      failure: best.residual > rtol ? best.failure : undefined,
    };
  }

  /** Solves (γB − A)[x; y] = [f; g], whose first row is y = γx − f, so that Q(γ)x = g + (γM + D)f. */
  async solveCompanion(f: Float64Array, g: Float64Array, rtol: number, pacer: Pacer) {
    const b = addScaled(this.gamma, product(this.pencil.M, f), product(this.pencil.D, f));
    axpy(1, g, b);
    const solution = await this.solve(b, rtol, pacer);
    return { ...solution, y: addScaled(complex(-1), f, addScaled(this.gamma, solution.x)) };
  }

  dispose(): void {
    this.corrector.clear();
  }

  /** About the rounding error of the product Qx. */
  private rounding(x: Float64Array): number {
    const { rowSizes } = this;
    return Number.EPSILON * norm(x.map((value, i) => value * rowSizes[i % rowSizes.length]));
  }
}
