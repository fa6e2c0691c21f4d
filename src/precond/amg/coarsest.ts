import type { Backend, Operator } from '../../backend/backend.js';
import { hostOperator } from '../../backend/host-operator.js';
import type { Factorisation } from '../../direct/factorisation.js';
import { factorise } from '../../direct/factorise.js';
import { type Analysis, analyse } from '../../direct/symbolic.js';
import { orderMatrix } from '../../ordering/ordering.js';
import { add, type CsrMatrix, identity } from '../../sparse/csr.js';
import { naturalOrder } from '../../sparse/permutation.js';
import { EARLY_END } from '../../support/heuristics.js';
import { Pacer } from '../../support/pacer.js';
import { allRows, type BlockMatrix, CsrRoom } from './blocks.js';
import type { Limits } from './host/workshop.js';
import { nextModes } from './modes.js';
import { nearlyZero } from './unsuited.js';

/** The matrix has a unit diagonal and was summed in f32, so a smaller eigenvalue is noise. */
const LEAST_SHIFT = 1e-6;
const FIRST_SHIFT = 1e-3;
/** Beside a larger shift, nothing is left of that diagonal. */
const MOST_SHIFT = 1e16;

/** The indefinite cycle for A ends as early as it can afford: a finer level has more of the negative eigenvalues right. */
export const isAffordable = ({ flops, bytes }: Analysis, A: CsrMatrix, maxBytes = bytes) =>
  flops <= EARLY_END.flops * A.colIdx.length && bytes <= maxBytes;

export const isWorthAnalysing = (rows: number, A: CsrMatrix) =>
  rows <= Math.min(EARLY_END.rows, A.colIdx.length / EARLY_END.entries);

const isDefinite = ({ inertia }: Factorisation) => inertia.negative + inertia.zero === 0;

/** The last level, which is solved with a complete factor. */
export class Coarsest {
  private plain?: Factorisation;
  private shifted?: Factorisation;
  private readonly modes: Float64Array[] = [];

  private constructor(
    private readonly A: CsrMatrix,
    readonly analysis: Analysis,
    private readonly limits: Limits,
  ) {}

  static async create(blocks: BlockMatrix, limits: Limits): Promise<Coarsest> {
    const { pacer, threads } = limits;
    const A = await new CsrRoom([blocks], pacer).rowsOf(blocks, allRows(blocks));
    if (!A.values.every(Number.isFinite)) throw nearlyZero();
    return new Coarsest(A, await analyse(A, await orderMatrix(A, 'nd', true, pacer, threads), pacer), limits);
  }

  /** Its inverse on a backend. A device takes it as a dense matrix, which is one dispatch and no round trip. */
  async on(backend: Backend, definite: boolean, pacer: Pacer): Promise<Operator> {
    const factor = await (definite ? this.definiteFactor(pacer) : this.plainFactor(pacer));
    if (backend.batched) return backend.matrix(await this.inverse(factor, pacer), { symmetric: true }, pacer);
    return hostOperator(async (lanes) => {
      // The operator outlives this call and its signal.
      await factor.solve(lanes, new Pacer());
      return lanes;
    });
  }

  /** Rough eigenvectors for the lowest eigenvalues, ascending. A later call returns the same ones first. */
  async lowestModes(count: number, pacer: Pacer): Promise<Float64Array[]> {
    const { A, modes } = this;
    const lacking = Math.min(count, A.rows) - modes.length;
    if (lacking > 0)
      modes.push(...(await nextModes(A, await this.definiteFactor(pacer), modes, lacking, pacer)).vectors);
    return modes.slice(0, count);
  }

  dispose(): void {
    for (const factor of new Set([this.plain, this.shifted])) factor?.dispose();
  }

  private factor(shift: number, pacer: Pacer): Promise<Factorisation> {
    const { A, analysis, limits } = this;
    return factorise(shift ? add(1, A, shift, identity(A.rows)) : A, analysis, { ...limits, certify: false, pacer });
  }

  private async plainFactor(pacer: Pacer): Promise<Factorisation> {
    this.plain ??= await this.factor(0, pacer);
    return this.plain;
  }

  private async definiteFactor(pacer: Pacer): Promise<Factorisation> {
    if (!this.shifted) {
      const plain = await this.plainFactor(pacer);
      this.shifted = isDefinite(plain) ? plain : await this.shiftedFactor(pacer);
    }
    return this.shifted;
  }

  /** A shifted so that its lowest eigenvalue changes its sign. */
  private async shiftedFactor(pacer: Pacer): Promise<Factorisation> {
    const rough = await this.firstDefinite(FIRST_SHIFT, pacer);
    const { values } = await nextModes(this.A, rough, [], 2, pacer).finally(() => rough.dispose());
    return this.firstDefinite(Math.max(LEAST_SHIFT, -2 * values[0]), pacer);
  }

  private async firstDefinite(shift: number, pacer: Pacer): Promise<Factorisation> {
    if (!(shift < MOST_SHIFT)) throw nearlyZero();
    const factor = await this.factor(shift, pacer);
    if (isDefinite(factor)) return factor;
    factor.dispose();
    return this.firstDefinite(4 * shift, pacer);
  }

  private async inverse(factor: Factorisation, pacer: Pacer): Promise<CsrMatrix> {
    const n = this.A.rows;
    const values = new Float64Array(n * n);
    const rows = Array.from({ length: n }, (_, i) => values.subarray(i * n, (i + 1) * n).fill(1, i, i + 1));
    await factor.solve(rows, pacer);
    for (let i = 0; i < n; i++) for (let j = 0; j < i; j++) rows[j][i] = rows[i][j];
    const rowPtr = new Int32Array(n + 1).map((_, i) => i * n);
    const [colIdx, columns] = [new Int32Array(n * n), naturalOrder(n)];
    for (let i = 0; i < n; i++) colIdx.set(columns, i * n);
    return { rows: n, cols: n, rowPtr, colIdx, values };
  }
}
