import type { Resource } from '../backend/backend.js';
import { axpy, dot, norm } from '../dense/vector.js';
import type { Factorisation, FactorOptions, Inertia } from '../direct/factorisation.js';
import { factorise } from '../direct/factorise.js';
import type { Analysis } from '../direct/symbolic.js';
import { add, type CsrMatrix, diagonal, identity, multiply, withoutZeros } from '../sparse/csr.js';
import { productWithMagnitude } from '../sparse/products.js';
import { equilibrate, rowMax } from '../sparse/scaling.js';
import type { Pacer } from '../support/pacer.js';
import { compensatedProduct } from './products.js';

/** A product's rounding error, as a share of the sum of its terms' magnitudes. It leaves room for a factor's growth. */
export const ROUNDING = 5e-14;

/** Rows that differ in size by more than this, as a penalty's do, are graded. */
export const GRADED = 1e6;

/** A value with more noise than this share of it has lost digits that are worth a slower product. */
const CANCELLED = 1e-7;

/** (A − shift·B)⁻¹, by a complete factor. */
export interface ShiftedInverse extends Resource {
  readonly shift: number;
  /** Its `negative` counts the eigenvalues below the shift. */
  readonly inertia: Inertia;
  /** The entries of L. */
  readonly entries: number;
  /** Overwrites each vector with its image. */
  solve(vectors: Float64Array[], pacer: Pacer): Promise<void>;
}

/**
 * A vector as an eigenvector, judged by products with the pencil's own entries. The norms divide row i by √bᵢᵢ, so that
 * the units of the unknowns do not matter.
 */
export interface Pair {
  /** The Rayleigh quotient. */
  value: number;
  vector: Float64Array;
  /** ‖Ax − λBx‖. */
  residual: number;
  /** ‖Bx‖. */
  weight: number;
  /** ‖(|A| + |λ||B|)|x|‖, against which the residual is rounded. A huge entry counts only as far as x meets it. */
  magnitude: number;
  /** How far rounding in the entries may move the value. */
  noise: number;
}

export interface PencilOptions extends Pick<FactorOptions, 'maxBytes' | 'threads'> {
  /** Orders and analyses a pattern for a complete factor. */
  analyse(pattern: CsrMatrix, pacer: Pacer): Promise<Analysis>;
  /** A factor of A itself, if there is one already. It stays its owner's. */
  factorisation?: Factorisation;
}

/** A on a pattern that holds B's too, and the place there of each entry of B. */
interface Union {
  A: CsrMatrix;
  B: CsrMatrix;
  places: Int32Array;
}

function unionOf(A: CsrMatrix, B: CsrMatrix): Union {
  const places = new Int32Array(B.values.length);
  for (let i = 0; i < A.rows; i++) {
    const end = A.rowPtr[i + 1];
    for (let q = B.rowPtr[i], p = A.rowPtr[i]; q < B.rowPtr[i + 1]; q++) {
      while (p < end && A.colIdx[p] < B.colIdx[q]) p++;
      if (p === end || A.colIdx[p] !== B.colIdx[q]) return unionOf(add(1, A, 0, B), B);
      places[q] = p;
    }
  }
  return { A, B, places };
}

function multiplyEach(vectors: Float64Array[], scale: Float64Array): void {
  for (const x of vectors) for (let i = 0; i < x.length; i++) x[i] *= scale[i];
}

/** The eigenproblem Ax = λBx, with A symmetric and B positive semidefinite. */
export class Pencil {
  /** Absent for the identity. */
  readonly B?: CsrMatrix;
  private analysed?: Analysis;
  private union?: Union;
  private weights?: Float64Array;
  /** Scratch, which is kept because fresh memory costs more than the work that is done in it. */
  private shiftedValues?: Float64Array;
  private products?: Float64Array[];
  private ratios?: { least: number; most: number };

  constructor(
    readonly A: CsrMatrix,
    B: CsrMatrix | undefined,
    private readonly options: PencilOptions,
  ) {
    this.B = B && withoutZeros(B);
  }

  get hasFactor(): boolean {
    return this.options.factorisation !== undefined;
  }

  /** The extremes of a row's largest entry in A over its diagonal entry in B: the sizes that eigenvalues go by. */
  get rowRatios(): { least: number; most: number } {
    if (this.ratios) return this.ratios;
    const weights = this.B && diagonal(this.B);
    let [least, most] = [Infinity, 0];
    for (let i = 0; i < this.A.rows; i++) {
      const ratio = rowMax(this.A, i) / (weights?.[i] ?? 1);
      if (ratio > 0 && ratio < Infinity) [least, most] = [Math.min(least, ratio), Math.max(most, ratio)];
    }
    this.ratios = most > 0 ? { least, most } : { least: 1, most: 1 };
    return this.ratios;
  }

  /** A shift just far enough below 0 that a free body's matrix is regular there. */
  get belowZero(): number {
    return -1e-8 * this.rowRatios.least;
  }

  /** If so, no polynomial in A resolves the values of the small rows. */
  get graded(): boolean {
    return this.rowRatios.most > GRADED * this.rowRatios.least;
  }

  /** A − shift·B. The next call overwrites its values. */
  shifted(shift: number): CsrMatrix {
    const { A, B, places } = this.joined();
    this.shiftedValues ??= new Float64Array(A.values.length);
    const values = this.shiftedValues;
    values.set(A.values);
    for (let q = 0; q < places.length; q++) values[places[q]] -= shift * B.values[q];
    return { ...A, values };
  }

  /** The plan of a factor at any shift. */
  async analysis(pacer: Pacer): Promise<Analysis> {
    this.analysed ??= await this.options.analyse(this.joined().A, pacer);
    return this.analysed;
  }

  async factorFits(pacer: Pacer): Promise<boolean> {
    return (await this.analysis(pacer)).bytes <= (this.options.maxBytes ?? Infinity);
  }

  /** Throws `too-large` past `maxBytes`. */
  async factorAt(shift: number, pacer: Pacer): Promise<ShiftedInverse> {
    const { factorisation: given, maxBytes, threads } = this.options;
    if (given && shift === 0) {
      return { shift, inertia: given.inertia, entries: given.entries, solve: given.solve.bind(given), dispose() {} };
    }
    const analysis = await this.analysis(pacer);
    const matrix = this.shifted(shift);
    await pacer.breathe();
    const scale = equilibrate(matrix);
    const factorisation = await factorise(matrix, analysis, { scale, maxBytes, threads, pacer });
    return {
      shift,
      inertia: factorisation.inertia,
      entries: factorisation.entries,
      async solve(vectors, solvePacer) {
        multiplyEach(vectors, scale);
        await factorisation.solve(vectors, solvePacer);
        multiplyEach(vectors, scale);
      },
      dispose: () => factorisation.dispose(),
    };
  }

  /** Ax − λBx. */
  residual({ value, vector }: Pair): Float64Array {
    const r = multiply(this.A, vector);
    axpy(-value, this.B ? multiply(this.B, vector) : vector, r);
    return r;
  }

  judge(vector: Float64Array): Pair {
    this.products ??= [0, 1, 2, 3].map(() => new Float64Array(vector.length));
    const [r, sizes] = productWithMagnitude(this.A, vector, this.products);
    const [Bx, masses] = this.B ? productWithMagnitude(this.B, vector, this.products.slice(2)) : [vector, vector];
    const mass = dot(vector, Bx);
    let energy = 0;
    for (let i = 0; i < r.length; i++) energy += sizes[i] * Math.abs(vector[i]);
    const noise = ((ROUNDING / 16) * energy) / mass;
    let value = dot(vector, r) / mass;
    const share = noise / Math.abs(value);
    if (share > CANCELLED && share < 1) value = dot(vector, compensatedProduct(this.A, vector)) / mass;
    for (let i = 0; i < r.length; i++) {
      r[i] -= value * Bx[i];
      sizes[i] += Math.abs(value * masses[i]);
    }
    if (this.B) multiplyEach([r, Bx, sizes], this.rowWeights(this.B));
    return { value, vector, residual: norm(r), weight: norm(Bx), magnitude: norm(sizes), noise };
  }

  /** A row without mass counts as if it had the most that any row has for its stiffness. */
  private rowWeights(B: CsrMatrix): Float64Array {
    this.weights ??= diagonal(B).map((mass, i) => (mass || rowMax(this.A, i) / this.rowRatios.least || 1) ** -0.5);
    return this.weights;
  }

  private joined(): Union {
    this.union ??= unionOf(this.A, this.B ?? identity(this.A.rows));
    return this.union;
  }
}

/** Whether ‖Ax − λBx‖ ≤ tolerance·|λ|·‖Bx‖, or is lost in rounding. A value below `least` counts as that large. */
export function isAccurate({ value, residual, weight, magnitude }: Pair, tolerance: number, least = 0): boolean {
  return residual <= Math.max(tolerance * Math.max(Math.abs(value), least) * weight, ROUNDING * magnitude);
}
