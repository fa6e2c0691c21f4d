// A subspace may solve all frequencies for the price of a few, or fail after much work; which, only trying tells. So it may
// spend a share of what a complex factor for each would cost, and a failure then costs no more than that share beside them.
import { estimateFactor, type FactorSize } from '../../ordering/estimate.js';
import { cheapestAnalysis } from '../../solver/auto/ordering.js';
import type { Settings } from '../../solver/options.js';
import { add, type CsrMatrix } from '../../sparse/csr.js';
import { FACTOR_PRICE, FACTOR_ROW_PRICE, RESPONSE_PRICE, SUBSPACE_TRIAL } from '../../support/heuristics.js';
import type { Pacer } from '../../support/pacer.js';
import type { ScaledModel } from '../scaled-model.js';

/** An estimate of a factor's size is mostly within this factor. */
const ROUGHNESS = 3;
/** What a complex factor takes for each entry of L, with its fronts, and for each entry of the matrix. */
const BYTES = { factor: 12, matrix: 40 };

/** What a subspace has done. */
export interface Work {
  setups: number;
  solves: number;
  /** Its columns now, and how many solutions it has just tried to give. */
  size: number;
  approximations: number;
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
    private readonly cases: number,
    private readonly settings: Settings,
  ) {
    this.widening = model.matrices.some(({ transposed }) => transposed) ? 4 : 2;
  }

  static async of(model: ScaledModel, cases: number, settings: Settings, pacer: Pacer): Promise<Prices> {
    const { KE, M, DM } = model.unscaled;
    const symmetric = DM && !model.matrices.some(({ transposed }) => transposed) ? [M, DM] : [M];
    const pattern = symmetric.reduce(
      (sum, A) => (A.colIdx.length > sum.colIdx.length / 2 ? add(1, sum, 1, A) : sum),
      KE,
    );
    return new Prices(model, pattern, await estimateFactor(pattern, pacer), cases, settings);
  }

  get factorFits(): boolean {
    const bytes = BYTES.factor * this.size.entries + BYTES.matrix * this.pattern.colIdx.length;
    return this.widening ** 2 * bytes <= this.settings.memoryBudget * (this.isExact ? 1 : ROUGHNESS);
  }

  /** Whether a subspace stands a chance against so many factors. */
  isWorthTrying(points: number): boolean {
    const { columns, rounds } = SUBSPACE_TRIAL.least;
    const approximations = points * this.cases;
    const least = this.ofWork({ setups: 1, solves: columns, size: columns, approximations });
    return (
      least + rounds * this.ofWork({ setups: 0, solves: 0, size: columns, approximations }) <
      SUBSPACE_TRIAL.share * points * this.ofPoint
    );
  }

  /**
   * Whether a subspace for so many points has spent more than its share, and what it saves on those that it `holds`. An
   * analysis is paid for once the answer is near.
   */
  async isSpent(work: Work[], points: number, holds: number, pacer: Pacer): Promise<boolean> {
    const judging = this.cases * RESPONSE_PRICE.judging * this.pattern.rows;
    const allowed = () => SUBSPACE_TRIAL.share * points * this.ofPoint + holds * Math.max(0, this.ofPoint - judging);
    const ratio = () => work.reduce((sum, each) => sum + this.ofWork(each), 0) / allowed();
    if (!this.isExact && ROUGHNESS * ratio() > 1) {
      this.size = await cheapestAnalysis(this.pattern, pacer, this.settings.threads);
      this.isExact = true;
    }
    return ratio() > 1;
  }

  /** A complex factor and its solves. */
  private get ofPoint(): number {
    const { widening, cases } = this;
    return this.ofFactor(widening) + cases * RESPONSE_PRICE.refinements * this.ofSolve(widening);
  }

  private ofFactor(widening: number): number {
    const { rows, colIdx } = this.pattern;
    const { flop, entry } = FACTOR_PRICE.double;
    const entries = entry * this.size.entries + RESPONSE_PRICE.assembly * colIdx.length;
    return (
      RESPONSE_PRICE.call +
      widening * (FACTOR_ROW_PRICE.factor * rows + widening * (entries + widening * flop * this.size.flops))
    );
  }

  private ofSolve(widening: number): number {
    const { rows, colIdx } = this.pattern;
    const entries = FACTOR_PRICE.double.apply * this.size.entries + RESPONSE_PRICE.product * colIdx.length;
    return widening * (FACTOR_ROW_PRICE.solve * rows + widening * entries);
  }

  private ofWork({ setups, solves, size, approximations }: Work): number {
    const { setUp, column, dense, approximation } = RESPONSE_PRICE;
    const { rows } = this.pattern;
    const ofColumn = this.ofSolve(1) + rows * (column.row + column.entry * size * (2 + this.model.matrices.length));
    const ofRound = dense * size ** 3 + approximations * size * (approximation.column + approximation.entry * size);
    return setups * setUp * this.ofFactor(1) + solves * ofColumn + ofRound;
  }
}
