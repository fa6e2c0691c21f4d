import type { Resource } from '../backend/backend.js';
import { axpy } from '../dense/vector.js';
import type { Factorisation, FactorOptions, Inertia } from '../direct/factorisation.js';
import { factorise } from '../direct/factorise.js';
import type { Analysis } from '../direct/symbolic.js';
import { add, type CsrMatrix, diagonal, identity, multiply, withoutZeros } from '../sparse/csr.js';
import { equilibrate } from '../sparse/equilibration.js';
import { rowMax } from '../sparse/scaling.js';
import type { Pacer } from '../support/pacer.js';
import { createJudge } from './judge.js';
import type { Pair } from './pair.js';

/** Rows that differ in size by more than this, as a penalty's do, are graded. */
export const GRADED = 1e6;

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

/** What holds the mechanisms: the diagonal of A − shift·B gains fixed + |shift|·growing. */
export interface Springs {
  /** How many they hold. */
  mechanisms: number;
  fixed: Float64Array;
  growing: Float64Array;
}

/** Factorises diag(scale)·A·diag(scale) elsewhere than on the host. It gives only a factor whose inertia is certain. */
export type Factoriser = (A: CsrMatrix, scale: Float64Array, pacer: Pacer) => Promise<Factorisation | undefined>;

export interface PencilOptions extends Pick<FactorOptions, 'maxBytes' | 'threads'> {
  /** Orders and analyses a pattern for a complete factor. */
  analyse(pattern: CsrMatrix, pacer: Pacer): Promise<Analysis>;
  /** A factor of A itself, if there is one already. It stays its owner's. */
  factorisation?: Factorisation;
  /** Whether B is known to be positive definite, however ill-conditioned. */
  definite?: boolean;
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

function scaledRowMax({ rowPtr, colIdx, values }: CsrMatrix, i: number, scales: Float64Array): number {
  let largest = 0;
  for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) largest = Math.max(largest, Math.abs(values[p]) * scales[colIdx[p]]);
  return largest * scales[i];
}

const plusDiagonal = (A: CsrMatrix, values: Float64Array) => add(1, A, 1, { ...identity(A.rows), values });

function multiplyEach(vectors: Float64Array[], scale: Float64Array): void {
  for (const x of vectors) for (let i = 0; i < x.length; i++) x[i] *= scale[i];
}

/** From the factor of the shifted matrix under a scale. */
const inverseOf = (factorisation: Factorisation, scale: Float64Array, shift: number): ShiftedInverse => ({
  shift,
  inertia: factorisation.inertia,
  entries: factorisation.entries,
  async solve(vectors, pacer) {
    multiplyEach(vectors, scale);
    await factorisation.solve(vectors, pacer);
    multiplyEach(vectors, scale);
  },
  dispose: () => factorisation.dispose(),
});

/** The eigenproblem Ax = λBx, with A symmetric and B positive semidefinite. */
export class Pencil {
  /** Absent for the identity. */
  readonly B?: CsrMatrix;
  private analysed?: Analysis;
  private union?: Union;
  private judging?: (vector: Float64Array) => Pair;
  private springs?: Springs;
  /** Scratch, which is kept because fresh memory costs more than the work that is done in it. */
  private shiftedValues?: Float64Array;
  private ratios?: { least: number; most: number };

  constructor(
    public A: CsrMatrix,
    B: CsrMatrix | undefined,
    readonly options: PencilOptions,
  ) {
    this.B = B && withoutZeros(B);
  }

  get hasFactor(): boolean {
    return this.options.factorisation !== undefined;
  }

  /** How many are held by springs. */
  get mechanisms(): number {
    return this.springs?.mechanisms ?? 0;
  }

  get definite(): boolean {
    return this.options.definite ?? false;
  }

  /** The extremes of a row's largest entry in A, once B's diagonal is scaled to 1: the sizes that eigenvalues go by. */
  get rowRatios(): { least: number; most: number } {
    if (this.ratios) return this.ratios;
    const masses = this.B && diagonal(this.B);
    const scales = masses?.map((mass) => (mass > 0 ? mass ** -0.5 : 0));
    let [least, most] = [Infinity, 0];
    for (let i = 0; i < this.A.rows; i++) {
      const ratio = (scales && scaledRowMax(this.A, i, scales)) || rowMax(this.A, i) / (masses?.[i] ?? 1);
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

  /** Adds to A's diagonal for good. What that does to a value counts as its noise. */
  addSprings(springs: Springs): void {
    [this.A, this.springs] = [plusDiagonal(this.A, springs.fixed), springs];
    this.union = this.shiftedValues = this.judging = undefined;
  }

  /** Of A − shift·B, plus `extra` on its diagonal. Every factor is made here. Throws `too-large` past `maxBytes`. */
  async factorAt(shift: number, pacer: Pacer, extra?: Float64Array): Promise<ShiftedInverse> {
    const { factorisation: given, maxBytes, threads } = this.options;
    if (given && shift === 0) {
      return { shift, inertia: given.inertia, entries: given.entries, solve: given.solve.bind(given), dispose() {} };
    }
    const analysis = await this.analysis(pacer);
    const added = extra ?? this.springs?.growing.map((rate) => rate * Math.abs(shift));
    const matrix = added ? plusDiagonal(this.shifted(shift), added) : this.shifted(shift);
    await pacer.breathe();
    const scale = equilibrate(matrix);
    return inverseOf(await factorise(matrix, analysis, { scale, maxBytes, threads, pacer }), scale, shift);
  }

  /** The same by another's factor, if that succeeds. Springs are too faint for any but the host's. */
  async factorBy(factoriser: Factoriser, shift: number, pacer: Pacer): Promise<ShiftedInverse | undefined> {
    if (this.springs) return undefined;
    const matrix = this.shifted(shift);
    await pacer.breathe();
    const scale = equilibrate(matrix);
    const factorisation = await factoriser(matrix, scale, pacer);
    return factorisation && inverseOf(factorisation, scale, shift);
  }

  async inertiaAt(shift: number, pacer: Pacer, extra?: Float64Array): Promise<Inertia> {
    const { inertia, dispose } = await this.factorAt(shift, pacer, extra);
    dispose();
    return inertia;
  }

  /** Ax − λBx. */
  residual({ value, vector }: Pair): Float64Array {
    const r = multiply(this.A, vector);
    axpy(-value, this.B ? multiply(this.B, vector) : vector, r);
    return r;
  }

  judge(vector: Float64Array): Pair {
    const { A, B, definite, springs } = this;
    this.judging ??= createJudge({ A, B, definite, least: this.rowRatios.least, springs: springs?.fixed });
    return this.judging(vector);
  }

  private joined(): Union {
    this.union ??= unionOf(this.A, this.B ?? identity(this.A.rows));
    return this.union;
  }
}
