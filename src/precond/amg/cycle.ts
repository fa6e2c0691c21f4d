// The V-cycle. Its smoothing steps commute and the same are taken before and after, so it is symmetric. It is positive
// definite whenever the coarsest solve is, even for an indefinite A: with the smoother's error polynomial q, what the
// smoother adds is (1 − q(λ)²)/λ on each eigenvector, and |q| exceeds 1 just where λ is negative.
import type { Operator, Smoother, Vector, Workspace } from '../../backend/backend.js';

/** A level on a backend. */
export interface LevelOperators {
  A: Operator;
  /** D⁻¹; absent where it is the identity. */
  inverseDiagonal?: Operator;
  /** A step with A and that D⁻¹ in one, where a device has it. */
  smooth?: Smoother;
  /** The step lengths of the smoother. */
  steps: number[];
  coarse?: { rows: number; restrict: Operator; prolong: Operator; solve: Operator };
}

/** A multiple of a vector. */
type Iterate = readonly [weight: number, x: Vector];

/** The estimate of the largest eigenvalue is from below. */
const SAFETY = 1.05;
/** For each of its steps, the smoother damps the eigenvalues within this factor of the largest. */
const RANGE = 6;

/** The reciprocal roots of Chebyshev's polynomial for the upper part of a spectrum that ends near `radius`. */
export function chebyshevSteps(radius: number, degree = 2): number[] {
  const high = SAFETY * radius;
  const low = high / (RANGE * degree);
  const root = (k: number) => (high + low) / 2 + ((high - low) / 2) * Math.cos((Math.PI * (k + 0.5)) / degree);
  return Array.from({ length: degree }, (_, k) => 1 / root(k));
}

/**
 * The cycle from a level of so many rows down. Its vectors live in the workspace of the result, and stop with it.
 * Each combination follows a product into the same vector, so that a device does both in one dispatch. The iterate
 * therefore moves to and fro between two vectors.
 */
export function cycle(rows: number, { A, inverseDiagonal, smooth, steps, coarse }: LevelOperators): Operator {
  const vectorsIn = (space: Workspace) => ({
    other: space.vector(rows),
    residual: inverseDiagonal && !smooth ? space.vector(rows) : undefined,
    below: coarse ? [space.vector(coarse.rows), space.vector(coarse.rows)] : [],
  });
  const held = new WeakMap<Workspace, ReturnType<typeof vectorsIn>>();
  const moves = (inverseDiagonal ? 1 : 0) + (coarse ? 1 : 0) + 2 * steps.length - 1;

  async function apply(b: Vector, result: Vector): Promise<void> {
    const space = result.workspace;
    const vectors = held.get(space) ?? vectorsIn(space);
    held.set(space, vectors);
    const { other, residual, below } = vectors;
    let movesLeft = moves;
    const nextVector = () => (--movesLeft % 2 === 0 ? result : other);

    /** r = b − Ax. */
    async function residualOf([weight, x]: Iterate, r: Vector): Promise<Vector> {
      await A.apply(x, r);
      space.combine(r, [1, b], [-weight, r]);
      return r;
    }

    /** x + step·D⁻¹(b − Ax). */
    async function smoothed(iterate: Iterate, step: number): Promise<Iterate> {
      const [[weight, x], y] = [iterate, nextVector()];
      if (smooth) smooth(x, b, y, { weight, step, factor: -weight });
      else if (inverseDiagonal && residual) {
        await inverseDiagonal.apply(await residualOf(iterate, residual), y);
        space.combine(y, iterate, [step, y]);
      } else {
        await A.apply(x, y);
        space.combine(y, iterate, [step, b], [-step * weight, y]);
      }
      return [1, y];
    }

    // The first step, from 0, needs no product with A.
    let iterate: Iterate = [steps[0], inverseDiagonal ? nextVector() : b];
    await inverseDiagonal?.apply(b, iterate[1]);
    for (const step of steps.slice(1)) iterate = await smoothed(iterate, step);
    if (coarse) {
      const [[coarseB, coarseX], y] = [below, nextVector()];
      await coarse.restrict.apply(await residualOf(iterate, y), coarseB);
      await coarse.solve.apply(coarseB, coarseX);
      await coarse.prolong.apply(coarseX, y);
      space.combine(y, iterate, [1, y]);
      iterate = [1, y];
    }
    for (const step of steps) iterate = await smoothed(iterate, step);
  }

  return { apply };
}
