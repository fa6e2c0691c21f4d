// A subspace may serve all frequencies or speeds for the price of a few, or fail after much work; which, only trying tells. So
// it may spend a share of what complex factors would cost, and a failure then costs no more than that share beside them.
import { estimateFactor, type FactorSize } from '../ordering/estimate.js';
import { cheapestAnalysis } from '../solver/auto/ordering.js';
import type { Settings } from '../solver/options.js';
import { add, type CsrMatrix } from '../sparse/csr.js';
import {
  COMPLEX_PRICE,
  FACTOR_PRICE,
  FACTOR_ROW_PRICE,
  SUBSPACE_PRICE,
  SUBSPACE_TRIAL,
} from '../support/heuristics.js';
import type { Pacer } from '../support/pacer.js';
import type { ScaledModel } from './scaled-model.js';

/** An estimate of a factor's size is mostly within this factor. */
const ROUGHNESS = 3;
/** What a complex factor takes for each entry of L, with its fronts, and for each entry of the matrix. */
const BYTES = { factor: 12, matrix: 40 };

/** What a subspace has done in one round. */
export interface Work {
  setups: number;
  solves: number;
  /** Its columns, and how many solutions or eigenpairs it has tried to give. */
  size: number;
  approximations: number;
  /** Whether it has found the eigenvalues of its dense problem. */
  eigenvalues?: boolean;
}

/** Prices are in nanoseconds. */
export class Prices {
  private isExact = false;
  /** How many real unknowns a complex one becomes: twice as many again if Q is not symmetric. */
  private readonly widening: number;

  private constructor(
    private readonly model: ScaledModel,
    private readonly pattern: CsrMatrix,
    /** Of a real factor. */
    private size: FactorSize,
    private readonly settings: Settings,
  ) {
    this.widening = model.matrices.some(({ transposed }) => transposed) ? 4 : 2;
  }

  /** A damping or a friction that couples more than K and M do makes the factor dearer than this says. */
  static async of(model: ScaledModel, settings: Settings, pacer: Pacer): Promise<Prices> {
    const { KE, M } = model.unscaled;
    const pattern = M.colIdx.length > KE.colIdx.length ? add(1, KE, 1, M) : KE;
    return new Prices(model, pattern, await estimateFactor(pattern, pacer), settings);
  }

  get factorFits(): boolean {
    const bytes = BYTES.factor * this.size.entries + BYTES.matrix * this.pattern.colIdx.length;
    return this.widening ** 2 * bytes <= this.settings.memoryBudget * (this.isExact ? 1 : ROUGHNESS);
  }

  /** A complex factor, and its solves for so many loads. */
  ofResponse(loads: number): number {
    return this.ofFactor(this.widening) + loads * COMPLEX_PRICE.refinements * this.ofSolve(this.widening);
  }

  /** The search of a disc by Arnoldi's method on a complex factor. */
  get ofDisc(): number {
    const { steps, row, dense } = COMPLEX_PRICE.arnoldi;
    return this.ofResponse(steps) + row * this.pattern.rows + dense;
  }

  /** What it saves to take the responses to so many loads from a subspace that holds them. */
  savingOf(loads: number): number {
    return Math.max(0, this.ofResponse(loads) - loads * SUBSPACE_PRICE.judging * this.pattern.rows);
  }

  /** The least that a subspace needs for so many approximations. */
  leastFor(approximations: number): number {
    const { columns: size, rounds } = SUBSPACE_TRIAL.least;
    const round = { setups: 0, solves: 0, size, approximations };
    return this.ofWork({ ...round, setups: 1, solves: size }) + rounds * this.ofWork(round);
  }

  /** Whether some work has cost more than is `allowed`. An analysis is paid for once the answer is near. */
  async exceeds(work: Work[], allowed: () => number, pacer: Pacer): Promise<boolean> {
    const ratio = () => work.reduce((sum, each) => sum + this.ofWork(each), 0) / allowed();
    if (!this.isExact && ROUGHNESS * ratio() > 1) {
      this.size = await cheapestAnalysis(this.pattern, pacer, this.settings.threads);
      this.isExact = true;
    }
    return ratio() > 1;
  }

  private ofFactor(widening: number): number {
    const { rows, colIdx } = this.pattern;
    const { flop, entry } = FACTOR_PRICE.double;
    const entries = entry * this.size.entries + COMPLEX_PRICE.assembly * colIdx.length;
    const growing = FACTOR_ROW_PRICE.factor * rows + widening * (entries + widening * flop * this.size.flops);
    return COMPLEX_PRICE.call + widening * growing;
  }

  private ofSolve(widening: number): number {
    const { rows, colIdx } = this.pattern;
    const entries = FACTOR_PRICE.double.apply * this.size.entries + COMPLEX_PRICE.product * colIdx.length;
    return widening * (FACTOR_ROW_PRICE.solve * rows + widening * entries);
  }

  private ofWork({ setups, solves, size, approximations, eigenvalues }: Work): number {
    const { setUp, column, dense, approximation } = SUBSPACE_PRICE;
    const passes = 2 + this.model.matrices.length;
    const ofColumn = this.ofSolve(1) + this.pattern.rows * (column.row + column.entry * size * passes);
    // Without damping, the dense problem has half the order.
    const order = this.model.isDamped ? size : size / 2;
    const ofDense = (dense.form + (eigenvalues ? dense.eigenvalues : 0)) * order ** 3;
    const ofApproximation = approximation.column * size + approximation.entry * order ** 2;
    return setups * setUp * this.ofFactor(1) + solves * ofColumn + ofDense + approximations * ofApproximation;
  }
}
