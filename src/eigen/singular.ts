// What a singular B brings with it. Constraints leave negative pivots that belong to no finite eigenvalue. Mechanisms,
// the vectors on which A vanishes too, leave pivots whose signs rounding decides, anew at each shift.
import { dot, norm, scale } from '../dense/vector.js';
import { type CsrMatrix, diagonal, multiply } from '../sparse/csr.js';
import { productWithMagnitude } from '../sparse/products.js';
import { multiplyBy } from '../sparse/scaling.js';
import type { Pacer } from '../support/pacer.js';
import { randomVector } from '../support/random.js';
import { CANCELLED_MASS } from './judge.js';
import { isDefiniteWith, SEMIDEFINITE } from './mass.js';
import type { Pencil, ShiftedInverse } from './pencil.js';

/** A share of a diagonal entry that outweighs rounding, also in entries that were written to 14 digits. */
const SPRING = 3e-13;
/** A factor that magnifies a scaled vector by less than this has no mechanism. */
const SUSPICIOUS = 0.1 / SPRING;
/** A row takes no part in a mechanism if its scaled entry is below this share of the whole. */
const AT_REST = 1e-9;
/** The forces on a row balance if this share of them is left. */
const CANCELLED_FORCE = 1e-4;
/** With its diagonal scaled to 1, a B with no eigenvalue below this is singular only by its zero rows. */
const REGULAR = 1e-11;
/** No finite eigenvalue lies this far below 0, in units of the largest row ratio, that rounding does not explain. */
const FAR_BELOW = { regular: 1e26, singular: 1e5 };

/** The size of each diagonal entry of A − shift·B, without cancellation. A multiplier's row gets that of its pivot. */
function pivotSizes({ A }: Pencil, masses: Float64Array, shift: number): Float64Array {
  const sizes = diagonal(A).map((entry, i) => Math.abs(entry) + Math.abs(shift) * masses[i]);
  return sizes.map((size, i) => {
    if (size > 0) return size;
    let sum = 0;
    for (let p = A.rowPtr[i]; p < A.rowPtr[i + 1]; p++) sum += A.values[p] ** 2 / (sizes[A.colIdx[p]] || Infinity);
    return sum || 1;
  });
}

/** Inverse iteration from a random vector, with the rows scaled to their sizes. The vector is a scaled one, of length 1. */
async function iterate(inverse: ShiftedInverse, sizes: Float64Array, steps: number, pacer: Pacer) {
  const [roots, vector] = [sizes.map(Math.sqrt), randomVector(sizes.length, 7, -1, 1)];
  let growth = 0;
  for (let step = 0; step < steps; step++) {
    await inverse.solve([multiplyBy(roots, vector)], pacer);
    growth = norm(multiplyBy(roots, vector));
    scale(1 / growth, vector);
  }
  return { vector, growth };
}

/** The quick test, with any factor: whether that is so nearly singular that the pencil may have a mechanism. */
export async function mayHaveMechanisms(pencil: Pencil, inverse: ShiftedInverse, pacer: Pacer): Promise<boolean> {
  if (!pencil.B || pencil.definite) return false;
  if (inverse.inertia.zero > 0) return true;
  const { growth } = await iterate(inverse, pivotSizes(pencil, diagonal(pencil.B), inverse.shift), 2, pacer);
  return !(growth < SUSPICIOUS);
}

/** Whether a scaled vector is a mechanism. If not, A merely has a part so stiff that rounding hides the rest. */
function isMechanism(A: CsrMatrix, B: CsrMatrix, scaled: Float64Array, sizes: Float64Array): boolean {
  const masses = diagonal(B);
  const x = scaled.map((entry, i) => (Math.abs(entry) < AT_REST ? 0 : entry / Math.sqrt(sizes[i])));
  const diagonalMass = dot(x, multiplyBy(masses, x.slice()));
  if (diagonalMass > 0) return dot(x, multiply(B, x)) <= CANCELLED_MASS * diagonalMass;
  // It moves no mass. Nor must it pull on the rows at rest, however small they are beside its own.
  const [forces, terms] = productWithMagnitude(A, x, [x.slice(), x.slice()]);
  return forces.every((force, i) => Math.abs(force) <= CANCELLED_FORCE * terms[i]);
}

/**
 * Counts the mechanisms, and holds them by faint springs on the rows that they move. Each is an eigenvalue of the scaled
 * A − shift·B that the springs carry across 0, at a shift where B counts for as much as A.
 */
export async function holdMechanisms(pencil: Pencil, B: CsrMatrix, pacer: Pacer): Promise<void> {
  // It is no round multiple of an entry.
  const shift = -pencil.rowRatios.least / Math.SQRT2;
  const [masses, stiffnesses] = [diagonal(B), diagonal(pencil.A)];
  const sizes = pivotSizes(pencil, masses, shift);
  const springs = (share: number) => sizes.map((size) => share * size);
  const slack = await pencil.inertiaAt(shift, pacer, springs(-SPRING / 2));
  if (slack.negative + slack.zero === 0) return;
  const taut = await pencil.factorAt(shift, pacer, springs(SPRING / 2));
  const count = slack.negative + slack.zero - taut.inertia.negative;
  const { vector } = await iterate(taut, sizes, 4, pacer).finally(taut.dispose);
  if (count <= 0 || !isMechanism(pencil.A, B, vector, sizes)) return;
  // A multiplier's spring is negative, as a compliance is.
  const signs = vector.map((entry, i) =>
    Math.abs(entry) < AT_REST ? 0 : masses[i] > 0 || stiffnesses[i] > 0 ? 1 : -1,
  );
  pencil.addSprings({
    mechanisms: count,
    fixed: multiplyBy(signs, springs(SPRING)),
    growing: signs.map((sign, i) => sign * SPRING * masses[i]),
  });
}

/**
 * The negative pivots that remain far below every eigenvalue. What rounding would decide there is settled first: B's
 * null vectors get a trace of mass, and a pivot that cancels in the rows without mass is a constraint's, so negative.
 */
export async function constraintPivots(pencil: Pencil, pacer: Pacer): Promise<{ below: number; certain: boolean }> {
  const { B } = pencil;
  if (!B || pencil.definite) return { below: 0, certain: true };
  const masses = diagonal(B);
  const regular = await isDefiniteWith(-REGULAR, pencil, pacer);
  if (regular && !masses.includes(0)) return { below: 0, certain: true };
  const trace = regular ? 0 : (await isDefiniteWith(SPRING, pencil, pacer)) ? SPRING : SEMIDEFINITE;
  const shift = -FAR_BELOW[regular ? 'regular' : 'singular'] * pencil.rowRatios.most;
  const extra = pivotSizes(pencil, masses, shift).map((size, i) => size * (masses[i] > 0 ? trace : -SPRING / 3));
  const { negative, zero, certain } = await pencil.inertiaAt(shift, pacer, extra);
  return { below: negative + zero, certain };
}
