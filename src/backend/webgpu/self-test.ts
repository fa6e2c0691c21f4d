// A shader compiler may simplify the error terms of double-single arithmetic away, in one kernel and not in another.
// So each family of kernels computes something known before it is first used.
import { axpy, dot } from '../../dense/vector.js';
import { type CsrMatrix, multiply, transpose } from '../../sparse/csr.js';
import { naturalOrder } from '../../sparse/permutation.js';
import { SolverError } from '../../support/error.js';
import { Pacer } from '../../support/pacer.js';
import { randomVector } from '../../support/random.js';
import { useTheCpu } from '../../support/wording.js';
import type { Vector, Workspace } from '../backend.js';
import { formulas } from '../program.js';
import { fastestForm } from './abilities.js';
import { GpuBackend, widthOf } from './gpu-backend.js';
import type { Family } from './kernels.js';
import type { Arithmetic } from './numbers.js';
import type { SharedDevice } from './shared-device.js';
import { SharedTrips } from './shared-trip.js';

/** Enough for every sum to be shared among workgroups. */
const N = 2112;
/** For each operation in a chain. A lost error term leaves 2⁻²⁴. */
const TOLERANCE = 2 ** -44;

// All numbers are positive, so that no result is small by cancellation. The terms of a sum are of many sizes.
const XS = randomVector(N, 1, 1, 2);
const YS = randomVector(N, 2, 1, 2).map((value, i) => value * 3 ** ((i % 41) - 20));

const SCALARS = formulas(`
  record xx
  record a + b
  record a * b
  record a / b
  record sqrt(a)
  record hypot(a, b)`);

/** Runs some kernels on x and y, whose first lanes hold XS and YS, and says whether the results are right. */
type Trial = (space: Workspace, x: Vector, y: Vector) => Promise<boolean>;

function agree(actual: ArrayLike<number>, expected: ArrayLike<number>, operations: number): boolean {
  return Array.from(expected).every((value, i) => Math.abs(actual[i] - value) <= operations * TOLERANCE * value);
}

/** Whether y and xᵀy are right. */
async function holds(space: Workspace, x: Vector, y: Vector, expected: Float64Array, operations: number) {
  space.dot('xy', x, y);
  const [[ys], [{ scalar }]] = await Promise.all([space.read(y), space.snapshot()]);
  return agree(ys, expected, operations) && agree([scalar('xy')], [dot(XS, expected)], operations + 1);
}

/** Row i of n has `length` neighbouring entries from column `first(i)` on, unless that is past the end. */
function bandedMatrix(n: number, length: number, first: (row: number) => number): CsrMatrix {
  const rowPtr = new Int32Array(n + 1);
  const colIdx = new Int32Array(n * length);
  let count = 0;
  for (let i = 0; i < n; rowPtr[++i] = count)
    for (let k = 0; k < length && first(i) < n; k++) colIdx[count++] = first(i) + k;
  return { rows: n, cols: n, rowPtr, colIdx: colIdx.subarray(0, count), values: randomVector(count, 3, 1, 2) };
}

const productBy =
  (tile: number): Trial =>
  async (space, x, y) => {
    const A = bandedMatrix(N, Math.max(2, tile), (i) => (i - (i % tile)) % (N / 2));
    const placed = await space.backend.matrix(A, {}, new Pacer());
    const whole = space.vector();
    placed.apply(x, whole);
    placed.rounded?.apply(x, y);
    space.combine(y, [Math.LN2, y], [Math.PI, whole]);
    const rounded = multiply({ ...A, values: A.values.map(Math.fround) }, XS);
    return holds(
      space,
      x,
      y,
      multiply(A, XS).map((value, i) => Math.LN2 * rounded[i] + Math.PI * value),
      3,
    );
  };

const TRIALS: Record<Family, Trial> = {
  vectors(space, x, y) {
    space.combine(y, [Math.PI, x], [Math.LN2, y]);
    return holds(
      space,
      x,
      y,
      XS.map((value, i) => Math.PI * value + Math.LN2 * YS[i]),
      1,
    );
  },

  async scalars(space, x) {
    const pairs = [0, 1, 2, 3].map((k) => [XS[k], YS[18 + k]]);
    for (const [a, b] of pairs) {
      space.set('a', a);
      space.set('b', b);
      space.dot('xx', x, x);
      space.compute(SCALARS);
    }
    const expected = pairs.flatMap(([a, b]) => [dot(XS, XS), a + b, a * b, a / b, Math.sqrt(a), Math.hypot(a, b)]);
    return agree((await space.snapshot())[0].records, expected, 2);
  },

  rows: productBy(1),
  'tiles of 2': productBy(2),
  'tiles of 3': productBy(3),

  async smoothers(space, x, y) {
    const backend = space.backend as GpuBackend;
    const A = bandedMatrix(N, 3, (i) => i - (i % 3));
    const pacer = new Pacer();
    A.values = A.values.map(Math.fround);
    const entries = backend.entries(A, { single: true });
    await entries.write(A, undefined, pacer);
    const smooth = await (await backend.matrix(A, {}, pacer)).smoother?.(entries, pacer);
    smooth?.(x, x, y, { weight: Math.PI, step: Math.LN2, factor: Math.E });
    const correction = multiply(
      A,
      multiply(A, XS).map((value, i) => XS[i] + Math.E * value),
    );
    return agree(
      (await space.read(y))[0],
      correction.map((value, i) => Math.PI * XS[i] + Math.LN2 * value),
      4,
    );
  },

  // L = I − Sᵀ, where S² = 0, so that L⁻¹ = I + Sᵀ. No sum is shared here, so the first entries of x are enough.
  async sweeps(space, x, y) {
    const n = N / 8;
    const S = bandedMatrix(n, 2, (i) => n / 2 + i - (i % 2));
    S.values = S.values.map(Math.fround);
    const [order, upper] = [naturalOrder(n), { ...S, values: S.values.map((value) => -value) }];
    const pivots = { inverseDiagonal: new Float64Array(n).fill(1), inverseCoupling: new Float64Array(n) };
    const counts = { negativePivots: 0, replacedPivots: 0, complete: false };
    const F = { rowOrder: order, columnOrder: order, lowerTransposed: upper, upper, ...pivots, ...counts };
    (await space.backend.factor(F, new Pacer())).apply(x, y);
    const solve = (T: CsrMatrix, b: Float64Array) => multiply(T, b).map((value, i) => value + b[i]);
    return agree((await space.read(y))[0], solve(S, solve(transpose(S), XS)), 2);
  },

  async fronts(space, x, y) {
    const { knownFactor } = await import('./ldl/trials.js');
    const { factor, solution } = await knownFactor(space.backend as GpuBackend, XS);
    factor.apply(x, y);
    return agree((await space.read(y))[0], solution, 16);
  },

  // One sum may happen to need no rounding, so there are several columns.
  async bases(space, x, y) {
    const columns = Array.from({ length: 8 }, (_, j) => XS.map((value) => value + j / 7));
    const [V, c] = [space.backend.basis(columns.length), space.coefficients(columns.length)];
    const expected = YS.slice();
    for (const [j, column] of columns.entries()) {
      const v = space.vector();
      space.write(v, [column]);
      space.store(v, V, j);
      axpy(Math.PI * dot(column, XS), column, expected);
    }
    space.project(V, columns.length, x, c, 0);
    space.expand(V, columns.length, c, 0, Math.PI, y);
    return agree((await space.read(y))[0], expected, 3);
  },
};

export const FAMILIES = Object.keys(TRIALS) as Family[];

/** The slowest comes last. */
const FORMS: Arithmetic[] = ['fused', 'float', 'integer'];

const trips = new SharedTrips();

async function passes(context: SharedDevice, family: Family, form: Arithmetic, lanes: number): Promise<boolean> {
  const backend = new GpuBackend(context, N, form);
  try {
    const space = backend.workspace(lanes);
    const [x, y] = [space.vector(), space.vector()];
    // The other lanes differ, so that a sum that strays into them is wrong.
    space.write(x, [XS, YS, YS, YS]);
    space.write(y, [YS, XS, XS, XS]);
    return await trips.run(backend.commands.session, () => TRIALS[family](space, x, y));
  } finally {
    backend.dispose();
  }
}

async function choose(context: SharedDevice, family: Family, lanes: number): Promise<Arithmetic | undefined> {
  for (const form of FORMS.slice(FORMS.indexOf(await fastestForm(context))))
    if (await passes(context, family, form, lanes)) return form;
  return undefined;
}

/** The fastest form of double-single arithmetic that this device's compiler leaves intact in a family of kernels. */
export async function soundForm(context: SharedDevice, family: Family, lanes = 1): Promise<Arithmetic> {
  const { forms, name } = context;
  // A device whose buffers cannot hold a trial in all lanes is tried in one.
  const tried = 16 * N * lanes <= context.maxBytes ? lanes : 1;
  const key = `${family} ${tried}` as const;
  if (!forms.has(key)) forms.set(key, choose(context, family, tried));
  const form = await forms.get(key)?.catch((error) => {
    forms.delete(key);
    throw error;
  });
  if (form) return form;
  const message = `Double-single arithmetic fails its self-test for ${family} on ${name}. ${useTheCpu()}.`;
  throw new SolverError('gpu-failure', message);
}

/** The slower of a family's forms in one lane and in all. Scalar programs have one pipeline for any count. */
export async function slowestForm(context: SharedDevice, family: Family): Promise<Arithmetic> {
  const counts = [1, family === 'scalars' ? 1 : widthOf(context)];
  const forms = await Promise.all(counts.map((lanes) => soundForm(context, family, lanes)));
  return FORMS[Math.max(...forms.map((form) => FORMS.indexOf(form)))];
}
