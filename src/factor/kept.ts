import { halved, type Inertia } from '../direct/factorisation.js';
import { factorising } from '../direct/factorise.js';
import { ScaledInverse } from '../direct/scaled-inverse.js';
import { secondLook } from '../direct/second-look.js';
import { selectedInverse } from '../direct/selected-inverse.js';
import { backwardError, correctionsFor } from '../sparse/backward-error.js';
import type { CsrMatrix } from '../sparse/csr.js';
import { signOf } from '../sparse/doubled.js';
import { naturalOrder } from '../sparse/permutation.js';
import { productWithMagnitude } from '../sparse/products.js';
import { spreadOf } from '../sparse/scaling.js';
import { SolverError } from '../support/error.js';
import type { Pacer, Steps } from '../support/pacer.js';
import { type AnalysedForm, analysedForm, type Form, formOf } from './form.js';

export interface Limits {
  maxBytes?: number;
  threads?: number;
  onProgress?: (done: number) => void;
}

/** The backward error in a row at which refinement stops, and its most steps. */
const ROW_ERROR = 1e-13;
const MAX_STEPS = 10;
/** An x that leaves this share of the scaled b is no solution. */
const UNSOLVED = 1e-8;

/** The complete f64 factor of a square matrix of any kind. A complex one's vectors have their parts side by side. */
export class KeptFactor {
  private form: Form;
  private current?: { inverse: ScaledInverse; corrections: number };
  /** The right-hand side and the residual of a solve. */
  private readonly b: Float64Array;
  private readonly r: Float64Array;
  /** Room for Ax and |A||x|. The first is `r`. */
  private readonly products: Float64Array[];

  /** It has no numbers until `factoring` has run. */
  constructor(
    private readonly first: AnalysedForm,
    private readonly limits: Limits,
  ) {
    this.form = first;
    [this.b, this.r] = [new Float64Array(first.R.rows), new Float64Array(first.R.rows)];
    this.products = [this.r, this.r.slice()];
  }

  get flops(): number {
    return this.first.analysis.flops;
  }

  get entries(): number {
    return this.inverse.factorisation.entries;
  }

  get singular(): boolean {
    return this.inverse.factorisation.inertia.zero > 0;
  }

  /** Only a real symmetric or a Hermitian matrix has one. */
  get inertia(): Inertia | undefined {
    const [{ kind, isAugmented }, { inertia }] = [this.form, this.inverse.factorisation];
    if (isAugmented || kind === 'symmetric') return undefined;
    return kind ? halved(inertia) : { ...inertia };
  }

  /** The logarithm of |det A|. Each doubling of the order squares it. */
  get logDeterminant(): number {
    return this.inverse.logDeterminant() / ((this.form.kind ? 2 : 1) * (this.form.isAugmented ? 2 : 1));
  }

  private get inverse(): ScaledInverse {
    if (this.current) return this.current.inverse;
    throw new SolverError('disposed', 'The factor has been disposed of, or its last refactor ran out of memory.');
  }

  *factoring(onProgress?: (done: number) => void): Steps<void> {
    const { R, S, scale, kind, isAugmented } = this.form;
    const twinSign = kind && !isAugmented ? signOf(kind) : 0;
    this.dispose();
    const [{ analysis }, settings] = [this.first, { ...this.limits, scale, twinSign, onProgress }];
    const first = yield* factorising(S, analysis, settings);
    const made = isAugmented ? { factorisation: first, scale } : yield* secondLook(first, S, analysis, settings);
    const { negative, positive, zero } = made.factorisation.inertia;
    // Only a definite matrix's factor is stable whatever its pivots are.
    const isStable = S === R && zero === 0 && (negative === 0 || positive === 0);
    const corrections = isStable ? 0 : Math.max(1, correctionsFor(spreadOf(R.values)));
    this.current = { inverse: new ScaledInverse(made.factorisation, made.scale), corrections };
  }

  /** Factors a matrix with the first one's pattern, and keeps it. If that has lost the symmetry, nothing changes. */
  *refactoring(A: CsrMatrix): Steps<void> {
    const form = yield* formOf(A, this.first);
    if (form.isAugmented && !this.first.isAugmented) {
      const kind = form.kind ? 'complex symmetric or Hermitian' : 'symmetric';
      throw new SolverError('not-symmetric', `A was ${kind}, but its new values are not. Call factor anew for them.`);
    }
    this.form = form;
    yield* this.factoring();
  }

  /** Sets x = A⁻¹b, and x may be b. For a singular A that is one solution of many, or `zero-pivot` is thrown. */
  solveInto(given: Float64Array, x: Float64Array): void {
    const { inverse, b, r } = this;
    const { R, kind, isAugmented } = this.form;
    const first = isAugmented ? R.rows : 0;
    const corrections = this.current?.corrections ?? 0;
    b.set(given);
    if (kind === 'symmetric') for (let i = 1; i < b.length; i += 2) b[i] = -b[i];
    inverse.apply(b, x, first);
    for (let step = 0, before = Number.POSITIVE_INFINITY; corrections > 0; step++) {
      const error = backwardError(productWithMagnitude(R, x, this.products), b);
      if (error <= ROW_ERROR) return;
      if (step === MAX_STEPS || (step >= corrections && !(error < before / 2))) break;
      before = error;
      inverse.apply(r, r, first);
      for (let i = 0; i < x.length; i++) x[i] += r[i];
    }
    if (corrections > 0) this.checkSolved(x, first);
  }

  /** The diagonal of A⁻¹, or its real and imaginary parts one after the other. */
  *inverseDiagonal(): Steps<Float64Array> {
    const { inverse } = this;
    const { R, kind, isAugmented } = this.form;
    if (this.singular) throw new SolverError('zero-pivot', 'A is singular to working precision, so it has no inverse.');
    // Column 2k of the real form's inverse is column k of A⁻¹, since a real b is the same for every kind.
    const n = kind ? R.rows / 2 : R.rows;
    const j = naturalOrder(R.rows).map((k) => (kind ? 2 * (k % n) : k));
    const i = j.map((column, k) => column + Math.floor(k / n) + (isAugmented ? R.rows : 0));
    const entries = yield* selectedInverse(inverse.factorisation.L, this.first.analysis.parents, { i, j });
    return entries.map((entry, k) => inverse.scale[i[k]] * entry * inverse.scale[j[k]]);
  }

  dispose(): void {
    this.current?.inverse.factorisation.dispose();
    this.current = undefined;
  }

  /** A row whose terms all vanish cannot be satisfied by itself, so the last word is with the norm of the residual. */
  private checkSolved(x: Float64Array, first: number): void {
    const { b, r, singular } = this;
    const { scale } = this.inverse;
    let [left, size] = [0, 0];
    for (let i = 0; i < b.length; i++) {
      left = Math.max(left, Math.abs(scale[i] * r[i]));
      size = Math.max(size, Math.abs(scale[i] * b[i]), singular ? 0 : Math.abs(x[i] / scale[first + i]));
    }
    if (!(left > UNSOLVED * size)) return;
    const cause = singular
      ? 'is singular to working precision, and b is outside its range'
      : 'is too near singular for its factor';
    throw new SolverError('zero-pivot', `A ${cause}. leastSquares finds the x that comes nearest.`);
  }
}

/** Factors a canonical square matrix, which it keeps: its arrays must not change. */
export async function keptFactor(
  A: CsrMatrix,
  { pacer, onProgress, ...limits }: Limits & { pacer: Pacer },
): Promise<KeptFactor> {
  const kept = new KeptFactor(await analysedForm(A, pacer, limits.threads), limits);
  await pacer.run(kept.factoring(onProgress));
  return kept;
}
