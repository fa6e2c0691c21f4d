// Every eigenvalue of an operator outside the unit circle, by Arnoldi's method with Stewart's Krylov–Schur restarts.
//
// A Krylov space holds one vector of a multiple eigenvalue at most. So what has converged is locked, and the search
// starts again from a random vector, until a pass shows that nothing is left.

import { norm, scale } from '../dense/vector.js';
import type { Pacer } from '../support/pacer.js';
import { randomVector } from '../support/random.js';
import { abs, argument, combination, complex, minus, plus, polar, removeParts } from './complex.js';
import { Dense, orderedSchur, triangularEigenvector } from './schur.js';
import type { Complex } from './types.js';

/** The most basis vectors, and the most eigenvalues that one search takes on. */
const CAPACITY = 100;
const MAX_WANTED = 40;
const MAX_RESTARTS = 6;
/** The steps between two looks at the Ritz values. */
const STRIDE = 4;
/** The chance that a pass overlooks an eigenvalue. */
const RISK = 1e-6;

export interface Ritz {
  value: Complex;
  vector(): Float64Array;
}

/** T·V = V·H over all but the last vector of V. The first `locked` columns of H are upper triangular. */
class Decomposition {
  V: Float64Array[] = [];
  /** The columns of H, which end where their entries do. */
  H: Complex[][] = [];
  locked = 0;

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
 * Whether an unrestarted pass with Ritz values θ inside the unit circle rules out an eigenvalue μ outside it.
 * Its next vector is p(T)v / Πh for p = Π(· − θ), so the unit left eigenvector y has |yᴴv| ≤ Πh / |p(μ)|, and |p| is
 * least on the circle. For a random v, |yᴴv|² < RISK / dimension has a chance of about RISK.
 */
function rulesOutMore({ H, locked, closed, dimension }: Decomposition, values: Complex[]): boolean {
  if (closed) return true;
  const logProduct = (factors: Complex[]) => factors.reduce((sum, factor) => sum + Math.log(abs(factor)), 0);
  const angles = [...values.map(argument), ...Array.from({ length: 64 }, (_, k) => (Math.PI * k) / 32)];
  const least = Math.min(...angles.map((angle) => logProduct(values.map((value) => minus(polar(1, angle), value)))));
  const heights = H.slice(locked).map((column) => column[column.length - 1]);
  return logProduct(heights) - least <= Math.log(RISK / dimension) / 2;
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
    if (wanted === 0 && restarts === 0 && rulesOutMore(krylov, values.slice(locked))) return 'done';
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

/** All eigenpairs with |θ| ≥ 1 of an operator on complex vectors, or nothing if they are too many or too close. */
export async function dominantEigenpairs(
  apply: Apply,
  dimension: number,
  tolerance: number,
  pacer: Pacer,
): Promise<Ritz[] | undefined> {
  const krylov = new Decomposition(dimension, pacer);
  for (let outcome = 'more'; outcome !== 'done'; ) {
    outcome = await pass(krylov, apply, tolerance);
    if (outcome === 'crowded') return undefined;
  }
  const T = krylov.dense();
  return Array.from({ length: krylov.locked }, (_, k) => ({
    value: T.at(k, k),
    vector: () => combination(krylov.V, triangularEigenvector(T, k, 100 * tolerance * abs(T.at(k, k)))),
  })).filter(({ value }) => abs(value) >= 1);
}
