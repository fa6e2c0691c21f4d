// The test of direct/contraction.ts, with its vectors on the device.
import { contracts, DOUBT, testVector } from '../../../direct/contraction.js';
import type { Inertia } from '../../../direct/factorisation.js';
import type { Pacer } from '../../../support/pacer.js';
import type { Backend, Operator, Resource, Vector, Workspace } from '../../backend.js';
import { formulas } from '../../program.js';
import type { DeviceFactor } from './device-factor.js';

/** A good factor passes within so many steps, which share a round trip. */
const BATCH = 4;
/** In a coarser arithmetic, the products with S are no better than the factor, and the test shows nothing. */
const COARSEST = 2 ** -40;

const STEP = formulas(`
  left = sqrt(xx)
  record left
  stop converged if left <= ${DOUBT}`);

/** The signs of a factor's pivots, and whether they are those of the eigenvalues of S. */
export class InertiaTest implements Resource {
  /** ‖Gx‖, ‖G²x‖ and so on, in the latest run. */
  norms: number[] = [];
  private readonly space: Workspace;
  private readonly vectors: Vector[];
  private readonly start: Float64Array;

  constructor(
    backend: Backend,
    private readonly S: Operator,
    private readonly factor: DeviceFactor,
  ) {
    this.space = backend.workspace(1);
    this.vectors = [0, 1, 2].map(() => this.space.vector());
    this.start = testVector(backend.n);
  }

  /** Replaced pivots count as `zero`. As with the host's factor in f32, the counts are then not certain. */
  async run(pacer: Pacer): Promise<Inertia> {
    const { space, S, factor } = this;
    const [x, y, z] = this.vectors;
    const norms: number[] = [];
    this.norms = norms;
    space.resume([true]);
    space.write(x, [this.start]);
    for (;;) {
      for (let step = 0; step < BATCH; step++) {
        await S.apply(x, y);
        factor.apply(y, z);
        space.combine(x, [1, x], [-1, z]);
        space.dot('xx', x, x);
        space.compute(STEP);
      }
      const [[{ stop, records }], pivots] = await pacer.race(Promise.all([space.snapshot(), factor.pivots()]));
      norms.push(...records);
      const { negative, replaced: zero, overflowed } = pivots;
      const isSound = zero + overflowed === 0 && stop !== 'breakdown' && space.backend.epsilon <= COARSEST;
      const certain = isSound && contracts(norms);
      if (certain !== undefined || stop !== 'running')
        return { negative, zero, positive: space.backend.n - negative - zero, certain: certain ?? false };
    }
  }

  dispose(): void {
    this.space.dispose();
  }
}
