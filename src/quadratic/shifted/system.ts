import { abs, addScaled, complex } from '../../dense/complex.js';
import { powerOfTwoNear } from '../../dense/powers.js';
import { axpy, maxNorm, scale } from '../../dense/vector.js';
import { refine } from '../../solver/refinement/refinement.js';
import { type Equations, RightHandSide } from '../../solver/refinement/right-hand-side.js';
import { product } from '../../sparse/complex-product.js';
import type { CsrMatrix } from '../../sparse/csr.js';
import type { Pacer } from '../../support/pacer.js';
import { jointWeights, measuresOf, rowWeights, type Solution, solutionOf } from '../equations.js';
import { evaluatorOf, type MatrixPolynomial } from '../polynomial.js';
import type { Complex, Route } from '../types.js';
import { paperRoute } from './paper-route.js';
import { type Corrector, reducedRoute, weightedRoute } from './reduced-route.js';
import { SymmetricFailure, type SymmetricSolvers } from './symmetric.js';

/** The paper's route divides by Im γ, and loses too much where that is below this part of |γ|. */
const NEARLY_REAL = 0.1;

/** Rows whose weights differ by more than this are weighted in the iteration too, which then recycles nothing. */
const UNEVEN = 1e4;

/** The sum of the magnitudes in each row of a complex matrix. */
function rowSums({ rows, rowPtr, values, imag = values }: CsrMatrix): Float64Array {
  const sizes = new Float64Array(rows);
  for (let i = 0; i < rows; i++) {
    for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) sizes[i] += Math.abs(values[p]) + Math.abs(imag[p]);
  }
  return sizes;
}

/** The systems of one speed and one shift. Whatever the route, the residual with Q(γ) is the judge. */
export class ShiftedSystem {
  private readonly route: Route;
  /** The preconditioner is K_E − σM. */
  readonly sigma: number;
  private readonly corrector: Corrector;
  private readonly weights: Float64Array;
  private readonly equations: Equations;

  static async create(
    polynomial: MatrixPolynomial,
    gamma: Complex,
    route: Route,
    symmetric: SymmetricSolvers,
    pacer: Pacer,
  ) {
    return new ShiftedSystem(polynomial, gamma, (await evaluatorOf(polynomial, pacer))(gamma), route, symmetric);
  }

  /** `exact` solves with a complete factor of Q, and then takes the place of the route's iteration. */
  constructor(
    readonly polynomial: MatrixPolynomial,
    readonly gamma: Complex,
    private readonly Q: CsrMatrix,
    route: Route,
    private readonly symmetric: SymmetricSolvers,
    private readonly exact?: Corrector,
  ) {
    const paper = route === 'paper' && Math.abs(gamma.im) > NEARLY_REAL * abs(gamma);
    this.route = paper ? 'paper' : 'reduced';
    // Nearer the real axis than the imaginary one, γ² is closer to |γ|² than to −|γ|².
    this.sigma = (paper || Math.abs(gamma.im) >= Math.abs(gamma.re) ? 1 : -1) * abs(gamma) ** 2;
    this.corrector = paper
      ? paperRoute(polynomial, gamma, this.sigma, symmetric)
      : reducedRoute(Q, this.sigma, symmetric);
    this.weights = rowWeights(rowSums(Q));
    const terms = [polynomial.K, polynomial.D, polynomial.M].map((matrix, power) => ({ matrix, power, factor: 1 }));
    this.equations = { multiply: async (x) => product(Q, x), ...measuresOf(terms, gamma, this.weights) };
  }

  /** Solves Q(γ)x = b, by iterative refinement with cycles of the route's iteration. */
  async solve(b: Float64Array, rtol: number, pacer: Pacer): Promise<Solution & { route: Route }> {
    const { Q, sigma, symmetric, exact } = this;
    symmetric.counts.shiftedSolves++;
    const size = powerOfTwoNear(maxNorm(b));
    const unit = scale(1 / size, b.slice());
    const rhs = new RightHandSide(this.equations, unit, rtol);
    const weights = exact ? undefined : jointWeights(this.weights, unit);
    const uneven = weights && maxNorm(weights) > UNEVEN * weights.reduce((least, weight) => Math.min(least, weight));
    const corrector = uneven ? weightedRoute(Q, weights, sigma, symmetric) : (exact ?? this.corrector);
    let failure: string | undefined;
    try {
      await refine(rhs, (r, share, stalled) => {
        if (stalled) corrector.clear();
        return corrector.correct(r, Math.max(share, 1e-15), pacer);
      });
    } catch (error) {
      if (!(error instanceof SymmetricFailure)) throw error;
      failure = error.message;
    }
    const solution = { ...solutionOf(rhs), ...(failure && { failure }) };
    return { ...solution, x: scale(size, solution.x), route: uneven ? 'reduced' : this.route };
  }

  /** Solves (γB − A)[x; y] = [f; g], whose first row is y = γx − f, so that Q(γ)x = g + (γM + D)f. */
  async solveCompanion(f: Float64Array, g: Float64Array, rtol: number, pacer: Pacer) {
    const b = addScaled(this.gamma, product(this.polynomial.M, f), product(this.polynomial.D, f));
    axpy(1, g, b);
    const solution = await this.solve(b, rtol, pacer);
    return { ...solution, y: addScaled(complex(-1), f, addScaled(this.gamma, solution.x)) };
  }

  dispose(): void {
    this.corrector.clear();
  }
}
