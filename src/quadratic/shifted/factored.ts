// Shifted solves by a complete factor of the complex Q(γ). One analysis serves every shift.
import { joined, parts } from '../../dense/complex.js';
import { type KeptFactor, keptFactor } from '../../factor/kept.js';
import { givenRecipe } from '../../solver/auto/given.js';
import { Devices } from '../../solver/devices.js';
import type { Settings } from '../../solver/options.js';
import type { CsrMatrix } from '../../sparse/csr.js';
import { interleaved, separated } from '../../sparse/doubled.js';
import { hasCode } from '../../support/error.js';
import { SUBSPACE_TRIAL } from '../../support/heuristics.js';
import type { Pacer } from '../../support/pacer.js';
import { Prices } from '../prices.js';
import type { ScaledModel } from '../scaled-model.js';
import type { Corrector } from './reduced-route.js';

/** The factor does not take the place of a method or a weaker preconditioner that was asked for. */
function isOursToChoose(settings: Settings): boolean {
  const given = givenRecipe(settings, true);
  return settings.method === 'auto' && (!given || given.traits.factorises === true);
}

/** The factor of one Q after another, all of one pattern. */
export class ComplexFactors {
  private factor?: KeptFactor;

  private constructor(
    private readonly settings: Settings,
    private known?: Prices,
  ) {}

  static async of(model: ScaledModel, settings: Settings, pacer: Pacer): Promise<ComplexFactors> {
    // A GPU that is demanded must be there, even if the host's factors turn out to do all the work.
    if (settings.backend === 'webgpu') await new Devices(settings).gpu();
    return new ComplexFactors(settings, isOursToChoose(settings) ? await Prices.of(model, settings, pacer) : undefined);
  }

  /** Nothing if there can be no factor, as far as is known. */
  get prices(): Prices | undefined {
    return this.known?.factorFits ? this.known : undefined;
  }

  /** The real solves that a subspace may make whatever they cost. These factors are the host's, so a GPU that was asked for goes first. */
  get headStart(): number {
    return this.settings.backend.endsWith('webgpu') ? SUBSPACE_TRIAL.solvesOnGpu : 0;
  }

  /** Solves with Q, until the next call; nothing if there can be no factor. */
  async correctorFor(Q: CsrMatrix, pacer: Pacer): Promise<Corrector | undefined> {
    if (!this.prices) return undefined;
    const factor = await this.factorOf(Q, pacer).catch((error) => {
      this.dispose();
      if (!hasCode(error, 'too-large')) throw error;
      this.known = undefined;
    });
    if (!factor) return undefined;
    return {
      async correct(b) {
        const x = new Float64Array(b.length);
        try {
          factor.solveInto(interleaved(parts(b)), x);
        } catch (error) {
          // Q is singular. The residual of that x will show it.
          if (!hasCode(error, 'zero-pivot')) throw error;
        }
        const { re, im } = separated(x);
        return joined(re, im);
      },
      clear() {},
    };
  }

  dispose(): void {
    this.factor?.dispose();
    this.factor = undefined;
  }

  private async factorOf(Q: CsrMatrix, pacer: Pacer): Promise<KeptFactor> {
    try {
      if (this.factor) await pacer.run(this.factor.refactoring(Q));
    } catch (error) {
      // At a shift of 0, a damping that is not symmetric did not show.
      if (!hasCode(error, 'not-symmetric')) throw error;
      this.dispose();
    }
    const { memoryBudget: maxBytes, threads } = this.settings;
    this.factor ??= await keptFactor(Q, { pacer, maxBytes, threads });
    return this.factor;
  }
}
