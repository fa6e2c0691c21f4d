import { type ComplexVector, parts } from '../dense/complex.js';
import { checkOptions, RULES } from '../solver/options.js';
import { copyOf } from '../sparse/canonical.js';
import { checkComplex } from '../sparse/check.js';
import { type ComplexHostVector, isComplexVector, needsComplexVector } from '../sparse/complex-vectors.js';
import type { CsrMatrix } from '../sparse/csr.js';
import { type HostVector, type MatrixInput, toCsr } from '../sparse/foreign.js';
import { checkSquare, isComplex } from '../sparse/validate.js';
import { type Usable, usable } from '../support/disposable.js';
import { SolverError } from '../support/error.js';
import { explained, guarded } from '../support/memory.js';
import { atOnce, Pacer } from '../support/pacer.js';
import { Background } from './background.js';
import { refiller } from './entries.js';
import { type KeptFactor, keptFactor } from './kept.js';
import { limitsFrom } from './options.js';
import type { Factor, FactorOptions } from './types.js';
import { checkFinite, checkOut, readPart, writePart } from './vectors.js';

class CallersFactor implements Factor<Float64Array | ComplexVector> {
  private readonly n: number;
  /** 2 if A has `imag`, and otherwise 1. */
  private readonly width: number;
  /** A solve's vector. The second is for the imaginary part of b, beside a real A. */
  private readonly work: Float64Array[];
  private isComplex: boolean;
  private disposed = false;
  /** Inversions read the factor, so whatever is about to change it finishes them first. */
  private readonly inversions = new Background();

  constructor(
    private readonly kept: KeptFactor,
    A: CsrMatrix,
    private readonly refill: (values: unknown, imag: unknown) => CsrMatrix,
  ) {
    [this.n, this.width, this.isComplex] = [A.rows, A.imag ? 2 : 1, isComplex(A)];
    this.work = Array.from({ length: 3 - this.width }, () => new Float64Array(this.width * A.rows));
  }

  get singular() {
    return this.kept.singular;
  }

  get inertia() {
    return this.kept.inertia;
  }

  get entries() {
    return this.kept.entries;
  }

  solve(b: ComplexHostVector, out?: ComplexVector): ComplexVector;
  solve(b: HostVector, out?: Float64Array): Float64Array;
  solve(b: ComplexHostVector | HostVector, out?: ComplexVector | Float64Array) {
    const { n } = this;
    if (!isComplexVector(b)) return this.solveReal(b, out ?? new Float64Array(n));
    return this.solveComplex(b, (out as ComplexVector) ?? { re: new Float64Array(n), im: new Float64Array(n) });
  }

  refactor(values: ArrayLike<number> | { re: ArrayLike<number>; im: ArrayLike<number> }, imag?: ArrayLike<number>) {
    if (this.disposed) throw new SolverError('disposed', 'The factor has been disposed of.');
    try {
      const A = isComplexVector(values) ? this.refill(values.re, values.im) : this.refill(values, imag);
      this.inversions.finish();
      atOnce(this.kept.refactoring(A));
      this.isComplex = isComplex(A);
    } catch (error) {
      throw explained(error);
    }
  }

  logDeterminant() {
    const { inertia, singular, logDeterminant } = this.kept;
    return { sign: inertia && (singular ? 0 : 1 - 2 * (inertia.negative % 2)), log: logDeterminant };
  }

  async inverseDiagonal(options?: Pick<FactorOptions, 'signal'>) {
    const { signal } = checkOptions(options, { signal: RULES.solver.signal });
    const isHermitian = this.inertia !== undefined;
    const entries = await this.inversions.run(this.kept.inverseDiagonal(), new Pacer(signal));
    if (this.width === 1) return entries;
    const { re, im } = parts(entries);
    return { re: re.slice(), im: isHermitian ? new Float64Array(this.n) : im.slice() };
  }

  dispose(): void {
    this.inversions.finish();
    this.kept.dispose();
    this.disposed = true;
  }

  private solveReal(b: unknown, out: unknown): Float64Array {
    const { n, width } = this;
    const x = this.work[0];
    if (this.isComplex) throw needsComplexVector('b');
    checkOut(out, n, 'out');
    readPart(b, 'b', width === 2 ? x.fill(0) : x, 0, width);
    this.solveInPlace(x);
    writePart(out, x, 0, width);
    return out;
  }

  private solveComplex(b: ComplexHostVector, out: ComplexVector): ComplexVector {
    const { n, width, work } = this;
    const x = work[0];
    const y = work[work.length - 1].fill(0);
    checkOut(out.re, n, 'out.re');
    checkOut(out.im, n, 'out.im');
    readPart(b.re, 'b.re', x, 0, width);
    if (b.im !== undefined) readPart(b.im, 'b.im', y, width - 1, width);
    this.solveInPlace(x);
    if (y !== x) this.solveInPlace(y);
    writePart(out.re, x, 0, width);
    writePart(out.im, y, width - 1, width);
    return out;
  }

  private solveInPlace(x: Float64Array): void {
    this.kept.solveInto(x, x);
    checkFinite(x);
  }
}

/** The complete factor of a square matrix: real or complex, symmetric or not. Call `dispose` when done. */
export function factor(
  A: CsrMatrix & { imag: Float64Array },
  options?: FactorOptions,
): Promise<Factor<ComplexVector> & Usable>;
export function factor(A: MatrixInput, options?: FactorOptions): Promise<Factor & Usable>;
export function factor(
  input: MatrixInput,
  options?: FactorOptions,
): Promise<Factor<Float64Array | ComplexVector> & Usable> {
  return guarded(async () => {
    const limits = limitsFrom(options);
    const given = toCsr(input, 'A');
    const A = copyOf(checkSquare(checkComplex(given, 'A'), 'A'));
    const refill = refiller(given as CsrMatrix, A);
    return usable(new CallersFactor(await keptFactor(A, limits), A, refill));
  })();
}
