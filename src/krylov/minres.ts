// Paige and Saunders, "Solution of sparse indefinite systems of linear equations" (1975).
import type { Operator, Workspace } from '../backend/backend.js';
import { formulas } from '../backend/program.js';
import { type Recurrence, type RecurrenceOptions, recurrence, vectors } from './iteration.js';

const START = formulas(`
  beta = sqrt(rz)
  betaOld = 0
  normB = beta
  phiBar = beta
  c = -1
  s = 0
  deltaBar = 0
  epsilonNext = 0
  normA = 0
  estimate = 1`);

// The Lanczos vectors are r / β and z / β. They are never scaled: the factor goes into the coefficients.
const LANCZOS = formulas(`
  stop converged if estimate <= tolerance
  stop breakdown if beta <= 0                # the Krylov space is exhausted, or T is not positive definite
  overBeta = 1 / beta
  alpha = zy * overBeta * overBeta
  onR = alpha * overBeta
  onROld = beta / betaOld`);

const ROTATE = formulas(`
  betaOld = beta
  beta = sqrt(rz)
  # The last two rotations, applied to the tridiagonal matrix's new column
  epsilon = epsilonNext
  delta = c * deltaBar + s * alpha
  gammaBar = s * deltaBar - c * alpha
  epsilonNext = s * beta
  deltaBar = -c * beta
  # The rotation that removes β from it
  gamma = hypot(gammaBar, beta)
  normA = max(normA, max(abs(alpha), beta))
  stop breakdown if gamma <= 4 * roundoff * normA    # singular
  c = gammaBar / gamma
  s = beta / gamma
  phi = c * phiBar
  phiBar = s * phiBar
  onZ = overBeta / gamma
  onW = delta / gamma
  onWOld = epsilon / gamma
  estimate = phiBar / normB`);

const RECORD = formulas('record estimate');
const RECORD_LANCZOS = formulas(`
  record betaOld
  record alpha
  record beta`);

// The residual is φ̄ times the last column of the Lanczos vectors under all the rotations.
const RESIDUAL = formulas(`
  onResidual = s * s
  onNext = phiBar * c / beta`);

/** Each is made once, since a backend knows a program by its identity. */
const ROTATIONS = {
  plain: [...ROTATE, ...RECORD],
  withResidual: [...ROTATE, ...RESIDUAL, ...RECORD],
  withLanczos: [...ROTATE, ...RESIDUAL, ...RECORD_LANCZOS, ...RECORD],
};

export interface MinresOptions extends RecurrenceOptions {
  /** Records each step's βⱼ, αⱼ and βⱼ₊₁ before its estimate. */
  recordLanczos?: boolean;
}

/** MINRES for a symmetric A, with a positive definite preconditioner T. It minimises the residual's T-norm. */
export function minres(space: Workspace, A: Operator, T?: Operator, options: MinresOptions = {}): Recurrence {
  const [x, r, rOld, y, w, wOld] = vectors(space, 6);
  const z = T ? space.vector() : r;
  const zOld = T ? y : rOld;
  const residual = options.keepResidual ? space.vector() : undefined;
  const rotation = ROTATIONS[options.recordLanczos ? 'withLanczos' : residual ? 'withResidual' : 'plain'];

  async function start(): Promise<void> {
    space.set('roundoff', space.backend.epsilon);
    for (const vector of [x, rOld, w, wOld]) space.combine(vector);
    if (residual) space.combine(residual, [1, r]);
    await T?.apply(r, z);
    space.dot('rz', r, z);
    space.compute(START);
  }

  async function step(): Promise<void> {
    await A.apply(z, y);
    space.dot('zy', z, y);
    space.compute(LANCZOS);
    space.combine(rOld, ['overBeta', y], ['-onR', r], ['-onROld', rOld]);
    space.swap(r, rOld);
    if (T) {
      await T.apply(r, y);
      space.swap(z, y);
    }
    space.dot('rz', r, z);
    space.compute(rotation);
    space.combine(wOld, ['onZ', zOld], ['-onW', w], ['-onWOld', wOld]);
    space.swap(w, wOld);
    space.combine(x, [1, x], ['phi', w]);
    if (residual) space.combine(residual, ['onResidual', residual], ['-onNext', r]);
  }

  return recurrence(space, { rhs: r, residual, x, start, step });
}
