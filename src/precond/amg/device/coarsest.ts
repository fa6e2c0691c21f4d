import type { Operator } from '../../../backend/backend.js';
import { DeviceFactor } from '../../../backend/webgpu/ldl/device-factor.js';
import { type FactorPlan, planFactor } from '../../../backend/webgpu/ldl/plan.js';
import { type Analysis, analyse } from '../../../direct/symbolic.js';
import { orderMatrix } from '../../../ordering/ordering.js';
import type { CsrMatrix } from '../../../sparse/csr.js';
import { hasCode } from '../../../support/error.js';
import { DENSE_LEVEL } from '../../../support/heuristics.js';
import { allRows, spelledPattern } from '../blocks.js';
import { isAffordable, isWorthAnalysing } from '../coarsest.js';
import type { Blocks } from '../pattern.js';
import { denseInverse, paddedOrder } from './dense.js';
import { extremeOf } from './lanczos.js';
import type { DeviceMatrix } from './matrix.js';
import { symmetricEntries } from './operators.js';
import { ONE, type Recording } from './recording.js';

/** Enough to find an eigenvalue that is a thousandth of the largest below 0. Nearer ones are left to |D|. */
const SHIFT_STEPS = 100;
/** Rounding leaves a null vector an eigenvalue near 1e-6. Without this shift, x would drift along it from frame to frame. */
const DRIFT_SHIFT = 1e-4;

/** The last level of a hierarchy on a device, for the finest matrix `fine`. */
export class DeviceCoarsest {
  /** That of a large level at which the hierarchy has ended. */
  private plan?: FactorPlan;

  constructor(
    private readonly recording: Recording,
    private readonly fine: CsrMatrix,
    private readonly threads?: number,
  ) {}

  /**
   * Whether the indefinite cycle should end at a large level. It does where the CPU's would, unless the next is not much
   * smaller and can be dense: that loses few iterations, and saves a hundred dispatches in each.
   */
  async affords(A: Blocks, nextRows: number): Promise<boolean> {
    const { recording, fine } = this;
    const rows = A.rows * A.height;
    if (!isWorthAnalysing(rows, fine)) return false;
    if (this.isDense(rows)) return true;
    if (rows <= DENSE_LEVEL.coarsening * nextRows && this.isDense(nextRows)) return false;
    const analysis = await this.analysisOf(A);
    if (!isAffordable(analysis, fine)) return false;
    try {
      this.plan = await planFactor(analysis, recording.context, recording.pacer);
    } catch (error) {
      if (!hasCode(error, 'gpu-limit')) throw error;
    }
    return this.plan !== undefined;
  }

  /** A⁻¹. The definite form is shifted by twice the lowest eigenvalue, if that is negative. */
  async inverse(A: DeviceMatrix, definite: boolean, isSemidefinite: boolean): Promise<Operator> {
    const { recording } = this;
    const { backend, context, pacer } = recording;
    const rows = A.rows * A.height;
    const shift = definite ? this.definiteShift(A) : recording.newNumber(isSemidefinite ? DRIFT_SHIFT : 0);
    if (!this.plan && this.isDense(rows)) return denseInverse(recording, A, shift, definite);
    const plan = this.plan ?? (await planFactor(await this.analysisOf(A), context, pacer));
    const entries = symmetricEntries(recording, A, allRows(A), ONE, shift);
    const factor = recording.adopt(await DeviceFactor.create(backend, entries, plan, { replacement: 1, pacer }));
    return definite ? factor.definite : factor;
  }

  private definiteShift(A: DeviceMatrix): number {
    return extremeOf(this.recording, A, { steps: Math.min(A.rows * A.height, SHIFT_STEPS), multiple: -2, least: 0 });
  }

  /** Whether a dense inverse fits, and takes little time beside a solve or by itself. */
  private isDense(rows: number): boolean {
    const { maxBytes, tuning } = this.recording.context;
    const most = Math.max(DENSE_LEVEL.work * this.fine.colIdx.length, tuning.submissionBytes / 2);
    return 4 * paddedOrder(rows) ** 2 <= maxBytes && rows ** 3 / 3 <= most;
  }

  private async analysisOf(blocks: Blocks): Promise<Analysis> {
    const { pacer } = this.recording;
    const nodes = allRows(blocks);
    const pattern = spelledPattern(blocks, nodes, nodes);
    const rows = nodes.places.length;
    // Neither looks at the values.
    const A = { rows, cols: rows, ...pattern, values: new Float64Array(pattern.colIdx.length) };
    return analyse(A, await orderMatrix(A, 'nd', true, pacer, this.threads), pacer);
  }
}
