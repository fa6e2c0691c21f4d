// Every eigenvalue of an operator outside the unit circle, by Arnoldi's method with Stewart's Krylov–Schur restarts.
//
// A Krylov space holds one vector of a multiple eigenvalue at most. So what has converged is locked, and the search
// starts again from a random vector, until a pass shows that nothing is left.

import { abs, argument, combination, complex, minus, plus, polar, removeParts } from '../../dense/complex.js';
import { Dense, orderedSchur, triangularEigenvector } from '../../dense/schur.js';
import { norm, scale } from '../../dense/vector.js';
import type { Pacer } from '../../support/pacer.js';
import { randomVector } from '../../support/random.js';
import type { Complex } from '../types.js';

/** The most basis vectors, and the most eigenvalues that one search takes on. */
const CAPACITY = 100;
const MAX_WANTED = 40;
const MAX_RESTARTS = 6;
/** The steps between two looks at the Ritz values. */
const STRIDE = 4;
/** The chance that a pass overlooks an eigenvalue. */
const RISK = 1e-6;

interface Ritz {
  value: Complex;
  vector(): Float64Array;
}

/** T·V = V·H over all but the last vector of V. The first `locked` columns of H are upper triangular. */
class Decomposition {
  V: Float64Array[] = [];
  /** The columns of H, which end where their entries do. */
  H: Complex[][] = [];
  locked = 0;
  /** From the first pass, which sees the whole spectrum. */
  exclusion?: Exclusion;

  constructor(
    readonly dimension: number,
    private readonly pacer: Pacer,
  ) {}

  /** Whether V spans an invariant subspace, and so has no last vector. */
  get closed(): boolean {
    return this.V.length === this.H.length;
  }

  /** Appends the part of w that is new, if it has one, and returns the coefficients of w. */
  async append(w: Float64Array): Promise<Complex[]> {
    const length = norm(w);
    const first = removeParts(this.V, w);
    await this.pacer.breathe();
    const coefficients = removeParts(this.V, w).map((second, j) => plus(first[j], second));
    const rest = norm(w);
    if (this.V.length === this.dimension || rest <= 16 * Number.EPSILON * length) return coefficients;
    this.V.push(scale(1 / rest, w));
    return [...coefficients, complex(rest)];
  }

  /** H as a matrix. Its last row holds the residual of each column. */
  dense(): Dense {
    const T = new Dense(this.H.length + 1);
    for (const [j, column] of this.H.entries()) for (const [i, entry] of column.entries()) T.set(i, j, entry);
    return T;
  }

  /** Keeps `count` columns of the Schur form T = UᴴHU. Locking them drops their residuals and the last vector. */
  async truncate(T: Dense, U: Dense, count: number, lock: boolean): Promise<void> {
    const { V, locked } = this;
    const size = this.H.length;
    this.V = V.slice(0, locked);
    for (let j = locked; j < count; j++) {
      this.V.push(combination(V.slice(locked), U.column(j, locked, size)));
      await this.pacer.breathe();
    }
    this.H = this.V.map((_, j) => [...T.column(j, 0, count), ...(lock ? [] : [T.at(size, j)])]);
    if (lock) this.locked = count;
    else this.V.push(V[size]);
  }
}

/**
 * What an unrestarted pass proves. Its next vector is p(T)v / Πh for p = Π(· − θ), over its Ritz values θ, so an
 * eigenvalue μ has a unit left eigenvector y with |yᴴv| ≤ Πh / |p(μ)|. For a random v, |yᴴv|² < RISK / dimension has a
 * chance of about RISK. So there is no eigenvalue where log |p| is above `bound`.
 */
export interface Exclusion {
  roots: Complex[];
  bound: number;
}

const logProduct = (factors: Complex[]) => factors.reduce((sum, factor) => sum + Math.log(abs(factor)), 0);

function exclusionOf({ H, locked, closed, dimension }: Decomposition, roots: Complex[]): Exclusion {
  const heights = H.slice(locked).map((column) => column[column.length - 1]);
  return { roots, bound: closed ? Number.NEGATIVE_INFINITY : logProduct(heights) - Math.log(RISK / dimension) / 2 };
}

/** Whether nothing lies outside the unit circle, given roots inside it. There, |p| is least on the circle. */
function rulesOutMore({ roots, bound }: Exclusion): boolean {
  const angles = [...roots.map(argument), ...Array.from({ length: 64 }, (_, k) => (Math.PI * k) / 32)];
  return angles.every((angle) => logProduct(roots.map((root) => minus(polar(1, angle), root))) >= bound);
}

type Apply = (v: Float64Array) => Promise<Float64Array>;

/** Runs from one random vector until it has locked more, has shown that nothing is left, or gives up. */
async function pass(krylov: Decomposition, apply: Apply, tolerance: number): Promise<'more' | 'done' | 'crowded'> {
  const { locked, dimension } = krylov;
  await krylov.append(randomVector(2 * dimension, locked, -1, 1));
  for (let restarts = 0; restarts <= MAX_RESTARTS; ) {
    for (let step = 0; step < STRIDE && !krylov.closed && krylov.H.length < CAPACITY; step++) {
      krylov.H.push(await krylov.append(await apply(krylov.V[krylov.H.length])));
    }
    const size = krylov.H.length;
    const T = krylov.dense();
    const U = orderedSchur(T, locked, size);
    if (!U) break;
    const values = krylov.H.map((_, j) => T.at(j, j));
    const wanted = values.slice(locked).filter((value) => abs(value) >= 1).length;
    if (restarts === 0) {
      const exclusion = exclusionOf(krylov, values.slice(locked));
      if (locked === 0) krylov.exclusion = exclusion;
      if (wanted === 0 && rulesOutMore(exclusion)) return 'done';
    }
    if (dimension > CAPACITY && values.filter((value) => abs(value) >= 1).length > MAX_WANTED) break;
    let converged = locked;
    while (converged < size && abs(T.at(size, converged)) <= tolerance * Math.min(1, abs(values[converged]))) {
      converged++;
    }
    const full = size === CAPACITY;
    if (converged > locked && (wanted > 0 ? converged >= locked + wanted : full)) {
      await krylov.truncate(T, U, converged, true);
      return converged < CAPACITY || converged === dimension ? 'more' : 'crowded';
    }
    if (full) {
      await krylov.truncate(T, U, Math.floor((2 * (locked + wanted) + size) / 3), false);
      restarts++;
    }
  }
  return 'crowded';
}

/** All eigenpairs with |θ| ≥ 1 of an operator on complex vectors; none if they are too many or too close. */
export async function dominantEigenpairs(
  apply: Apply,
  dimension: number,
  tolerance: number,
  pacer: Pacer,
): Promise<{ pairs?: Ritz[]; exclusion?: Exclusion }> {
  const krylov = new Decomposition(dimension, pacer);
  for (let outcome = 'more'; outcome !== 'done'; ) {
    outcome = await pass(krylov, apply, tolerance);
    if (outcome === 'crowded') return { exclusion: krylov.exclusion };
  }
  const T = krylov.dense();
  const pairs = Array.from({ length: krylov.locked }, (_, k) => ({
    value: T.at(k, k),
    vector: () => combination(krylov.V, triangularEigenvector(T, k, 100 * tolerance * abs(T.at(k, k)))),
  })).filter(({ value }) => abs(value) >= 1);
  return { pairs, exclusion: krylov.exclusion };
}
