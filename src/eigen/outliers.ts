// The outlying eigenvalues of TA, which the tiny pivots of an incomplete factor leave. CG finds each within a few steps,
// and rounding errors then make it find them again and again. That can multiply its iterations by ten, and by more in a
// shorter arithmetic. So they are deflated.
import type { Backend, Basis, Operator, Resource, Vector, Workspace } from '../backend/backend.js';
import { ritzValues } from '../dense/ritz.js';
import type { Pacer } from '../support/pacer.js';
import { randomVector } from '../support/random.js';
import type { Deflation } from './deflation.js';
import { leastValue } from './search-types.js';

/** Lanczos steps are taken in rounds of this many, and no more than `MOST` in all. */
const ROUND = 16;
const MOST = 256;
/** A round is kept if the steps so far have found at least this many outliers each. */
const FRUITFUL = 1 / 5;
/** An eigenvalue is an outlier if it is farther than this from 1, where an exact factor has them all. */
const CLUSTER = 0.5;
/** Two vectors on the backend, and one on the host. */
const BYTES_A_ROW = 24;

export interface OutlierRequest {
  backend: Backend;
  A: Operator;
  T: Operator;
  /** It holds the negative subspace, so that xᵀAy is an inner product on the rest. */
  deflation: Deflation;
  maxBytes: number;
  pacer: Pacer;
}

interface Outliers {
  directions: Float64Array[];
  /** Whether they hold all the outliers, so that CG converges fast from its first step. */
  isClustered: boolean;
}

/** Whether a Ritz value has converged to an outlier. */
const isOutlier = ({ value, residual }: { value: number; residual: number }) =>
  residual <= 1e-3 * Math.abs(value) && Math.abs(value - 1) > CLUSTER;

/** Lanczos for TA in the form xᵀAy, with each vector made orthogonal to all before it. */
class Lanczos implements Resource {
  /** The first step only makes the start, so its alpha and beta are no part of the tridiagonal. */
  readonly steps: { alpha: number; beta: number; direction: Float64Array }[] = [];
  private readonly space: Workspace;
  private readonly w: Vector;
  private readonly u: Vector;
  private readonly next: Operator;
  /** The vectors w, and their products u with A. */
  private readonly rounds: { W: Basis; U: Basis }[] = [];

  constructor(private readonly request: OutlierRequest) {
    const { backend, T, deflation } = request;
    const space = backend.workspace(1);
    const c = space.coefficients(ROUND);
    [this.space, this.w, this.u] = [space, space.vector(), space.vector()];
    space.write(this.u, [randomVector(backend.n, 1, -1, 1)]);
    // The projection comes last, or what rounding leaves of the negative subspace would grow at each step.
    this.next = deflation.projected({
      apply: async (u, w) => {
        await T.apply(u, w);
        space.dot('alpha', u, w);
        for (const { W, U } of [...this.rounds, ...this.rounds]) {
          space.project(U, ROUND, w, c, 0);
          space.expand(W, ROUND, c, 0, -1, w);
        }
      },
    });
  }

  /** Takes steps until there are `count`. False if the Krylov space ends sooner. */
  async reach(count: number): Promise<boolean> {
    const { space, w, u, steps, rounds } = this;
    const { backend, A, pacer } = this.request;
    while (steps.length < count) {
      await this.next.apply(u, w);
      await A.apply(w, u);
      space.dot('curvature', w, u);
      space.dot('length', w, w);
      const [[{ scalar }], [direction]] = await pacer.race(Promise.all([space.snapshot(), space.read(w)]));
      if (!(scalar('curvature') > leastValue(backend) * scalar('length'))) return false;
      const beta = Math.sqrt(scalar('curvature'));
      const column = steps.length % ROUND;
      if (column === 0) rounds.push({ W: backend.basis(ROUND), U: backend.basis(ROUND) });
      for (const vector of [w, u]) space.combine(vector, [1 / beta, vector]);
      space.store(w, rounds[rounds.length - 1].W, column);
      space.store(u, rounds[rounds.length - 1].U, column);
      steps.push({ alpha: scalar('alpha'), beta, direction });
      await pacer.breathe();
    }
    return true;
  }

  countOutliers(): number {
    const [alphas, betas] = (['alpha', 'beta'] as const).map((name) => this.steps.slice(1).map((step) => step[name]));
    return ritzValues(alphas, betas).filter(isOutlier).length;
  }

  dispose(): void {
    for (const { W, U } of this.rounds) for (const basis of [W, U]) basis.dispose();
    this.space.dispose();
  }
}

/** A basis of a Krylov space of TA that holds its outliers. It is empty if there are few. */
export async function findOutliers(request: OutlierRequest): Promise<Outliers> {
  const { n } = request.backend;
  const most = Math.min(MOST, n / 2, request.maxBytes / (BYTES_A_ROW * n));
  const lanczos = new Lanczos(request);
  let [kept, isClustered] = [0, false];
  try {
    while (!isClustered && kept + ROUND <= most && (await lanczos.reach(kept + ROUND))) {
      if (lanczos.countOutliers() < FRUITFUL * (kept + ROUND)) break;
      kept += ROUND;
      // Gershgorin's discs of the latest rows show where the eigenvalues lie that are still to be found.
      isClustered = lanczos.steps
        .slice(-ROUND / 2)
        .every(({ alpha, beta }) => Math.abs(alpha - 1) + 2 * beta < CLUSTER);
    }
  } finally {
    lanczos.dispose();
  }
  return { directions: lanczos.steps.slice(0, kept).map(({ direction }) => direction), isClustered };
}
