// The checks of the GPU kernels against the CPU backend. They need no test runner, so that Deno can run them too.
import assert from 'node:assert/strict';
import { createCpuBackend } from '../../src/backend/cpu/cpu-backend.js';
import { formulas } from '../../src/backend/program.js';
import { GpuBackend } from '../../src/backend/webgpu/gpu-backend.js';
import { SharedDevice } from '../../src/backend/webgpu/shared-device.js';
import { dot } from '../../src/dense/vector.js';
import { amg } from '../../src/precond/amg/kind.js';
import { SymbolicCache } from '../../src/precond/symbolic-cache.js';
import { find, multiply } from '../../src/sparse/csr.js';
import { scaleMatrix } from '../../src/sparse/scaling.js';
import { Pacer } from '../../src/support/pacer.js';
import { randomSource, randomVector } from '../../src/support/random.js';
import { distance } from './check.js';
import { beam } from './solid.js';

const pacer = new Pacer();

/** A context that uses the layouts and grids meant for a `hardware` or a `software` adapter, whichever it is on. */
export const contextFor = (device, layout) =>
  new SharedDevice(device, { description: 'test', isFallbackAdapter: layout === 'software' });

function filled(space, seed, length = space.backend.n) {
  const vector = space.vector(length);
  const lanes = Array.from({ length: space.lanes }, (_, lane) => randomVector(length, seed + 99 * lane, -1, 1));
  space.write(vector, lanes);
  return vector;
}

/** A matrix from each row's sorted columns and a value for each entry. */
function matrixOf(n, columnsOf, valueAt, cols = n) {
  const rowPtr = new Int32Array(n + 1);
  const columns = [];
  for (let i = 0; i < n; i++) {
    for (const j of columnsOf(i)) if (j >= 0 && j < cols) columns.push(j);
    rowPtr[i + 1] = columns.length;
  }
  const colIdx = Int32Array.from(columns);
  return { rows: n, cols, rowPtr, colIdx, values: new Float64Array(colIdx.length).map((_, p) => valueAt(p)) };
}

const range = (from, to) => Array.from({ length: Math.max(0, to - from) }, (_, k) => from + k);

/** Every third row is empty, row 1 is dense, and two values in three are exact in f32. */
function raggedMatrix(n) {
  const next = randomSource(n);
  const longest = n < 5000 ? 90 : 3;
  const columnsOf = (i) => (i === 1 ? range(0, n) : i % 3 === 2 ? [] : range(i, i + 1 + ((7 * i) % longest)));
  return matrixOf(n, columnsOf, (p) => (p % 3 ? Math.fround(next() - 0.5) : next() - 0.5));
}

/** Blocks of `height` by `width` at the offsets from the diagonal. The nodes are shifted by a first one that is short. */
export function blockMatrix(rows, cols, [height, width], offsets) {
  const next = randomSource(rows + width);
  const columnsOf = (i, node = Math.floor((i + 1) / height)) =>
    offsets.flatMap((offset) => range((node + offset) * width - 1, (node + offset + 1) * width - 1));
  return matrixOf(rows, columnsOf, () => next() - 0.5, cols);
}

/** diag(row)·A·diag(column)·x in each lane, summed in f64 as plainly as can be. */
function plainProducts(A, { scales, single }, xs) {
  const scaled = scales ? scaleMatrix(A, scales.row, scales.column) : A;
  return xs.map((x) => multiply(single ? { ...scaled, values: scaled.values.map(Math.fround) } : scaled, x));
}

/** A product that is laid out for other values, and then refreshed from the device's entries. */
async function refreshed(backend, A, { scales, single }) {
  const entries = backend.entries(A, { single });
  await entries.write({ ...A, values: A.values.map((value) => value + 1) }, undefined, pacer);
  const placed = await backend.matrix(A, { entries }, pacer);
  await entries.write(A, scales, pacer);
  placed.refresh();
  return placed;
}

/** Products with matrices of any shape, and passes over their results, beside what they should be. */
async function products(space, matrices, derived) {
  const [results, expected] = [{}, {}];
  for (const [k, [A, { rounded = false, ...options }]] of matrices.entries()) {
    const [x, y] = [filled(space, 1, A.cols), filled(space, 2, A.rows)];
    const placed = await (derived ? refreshed(space.backend, A, options) : space.backend.matrix(A, options, pacer));
    (rounded ? placed.rounded : placed).apply(x, y);
    const square = A.rows === A.cols;
    space.dot('xy', square ? x : y, y);
    space.combine(x, [2, x]);
    space.combine(y, [2, y]);
    space.dot('yy', y, y);
    const [xs, ys, dots] = await Promise.all([space.read(x), space.read(y), scalarsIn(space, ['yy', 'xy'])]);
    const plain = plainProducts(A, { single: rounded, ...options }, xs);
    Object.assign(results, { [`ys${k}`]: ys, [`dots${k}`]: dots });
    const plainDots = plain.map((each, lane) => [dot(each, each), dot(square ? xs[lane] : each, each) / 4]);
    Object.assign(expected, { [`ys${k}`]: plain, [`dots${k}`]: plainDots });
  }
  return { results, expected };
}

const scalesFor = ({ rows, cols }) => ({ row: randomVector(rows, 5, 1, 2), column: randomVector(cols, 6, 1, 2) });

/** Each gives matrices for a backend of n unknowns, with their options. */
export const PRODUCTS = {
  'rectangular and scaled'(n) {
    const [tall, wide] = [blockMatrix(n, n >> 1, [1, 1], [-9, 0, 2]), blockMatrix(n >> 1, n, [1, 1], [0, 1, 5])];
    const ragged = raggedMatrix(n);
    return [[tall, { single: true }], ...[wide, ragged].map((A) => [A, { scales: scalesFor(A) }])];
  },
  'blocks of 2, 3 and 6'(n) {
    const near = range(-14, 15).filter((offset) => offset % 5 !== 4);
    const shapes = [
      [2, 2],
      [3, 3],
      [6, 6],
      [3, 6],
      [6, 3],
    ];
    const matrices = shapes.map((shape) => blockMatrix(n, Math.floor((n * shape[1]) / shape[0]), shape, near));
    return matrices.map((A, k) => [A, { single: k > 2, scales: k % 2 ? scalesFor(A) : undefined }]);
  },
  'rounded to f32 without a copy'(n) {
    const matrices = [raggedMatrix(n), blockMatrix(n, n, [3, 3], [-2, 0, 1])];
    return matrices.map((A) => [A, { scales: scalesFor(A), rounded: true }]);
  },
  'block diagonal and dense'(n) {
    const dense = blockMatrix(n >> 2, n >> 2, [n + 1, n + 1], [0]);
    return [blockMatrix(n, n, [3, 3], [0]), blockMatrix(n, n, [6, 6], [0]), dense].map((A) => [A, { single: true }]);
  },
  'stencils, which some rows and scales break'(n) {
    const A = matrixOf(
      n,
      (i) => [i - 9, i - 1, i, i + 1, i + 9],
      () => -1,
    );
    for (let i = 0; i < n; i++) A.values[find(A, i, i)] = i === 70 ? 5 : 4.1;
    const [row, column] = [150, 160].map((odd) => new Float64Array(n).map((_, i) => (i === odd ? 0.3 : 0.7)));
    return [
      [A, {}],
      [A, { scales: { row, column } }],
    ];
  },
  'rows that workgroups share'(n) {
    const next = randomSource(3);
    const A = matrixOf(n, (i) => range(i, i === 1 || i === n - 1 ? 17_000 + 2 * i : i + 2), next, 20_000);
    return [[A, { scales: scalesFor(A) }]];
  },
};

/** A factor in f32 with 2×2 blocks, two permutations, a long chain of levels, empty rows and a dense one. */
function raggedFactor(n) {
  const opensBlock = (k) => k % 5 === 3 && k + 1 < n;
  const triangle = (seed, columnsOf) => {
    const next = randomSource(seed);
    return matrixOf(n, columnsOf, () => Math.fround((next() - 0.5) / 2));
  };
  const chain = (i) => (i > 700 ? [] : [i + (opensBlock(i) ? 2 : 1), i + 3, i + 40]);
  const pivots = (seed) => randomVector(n, seed, 1, 2).map(Math.fround);
  return {
    rowOrder: new Int32Array(n).map((_, k) => n - 1 - k),
    columnOrder: new Int32Array(n).map((_, k) => (k + 1) % n),
    lowerTransposed: triangle(1, chain),
    upper: triangle(2, (i) => (i === 0 ? range(1, n) : i % 9 === 8 ? [] : chain(i))),
    inverseDiagonal: pivots(3),
    inverseCoupling: pivots(4).map((value, k) => (opensBlock(k) ? value : 0)),
  };
}

async function product(operator, space) {
  const [x, y] = [filled(space, 1), filled(space, 2)];
  operator.apply(x, y);
  return { x, y };
}

const scalarsIn = async (space, names) => (await space.snapshot()).map(({ scalar }) => names.map(scalar));

const PROGRAM = formulas(`
  sum = a + b - 0.1
  product = -a * b / 3
  root = sqrt(abs(b)) + sqrt(-a) + a / 0
  longest = max(a, b) + hypot(a * 1e25, b * 1e25) / 1e25
  record product
  stop curvature if 3 <= a
  record root
  after = 7`);

/** Each runs on a workspace of either backend and returns arrays to compare, by name. */
export const KERNELS = {
  async 'combine, swap and dot'(space) {
    const [u, v, w] = [1, 2, 3].map((seed) => filled(space, seed));
    space.set('a', [0.3, -1.7, 2.1, 0]);
    space.combine(u, ['a', u], ['-a', v], [Math.PI, w], [1, u]);
    space.swap(u, v);
    space.combine(w, [1, v], [0.1, u]);
    space.dot('vw', v, w);
    space.dot('uu', u, u);
    space.combine(u);
    const [us, vs, ws] = await Promise.all([u, v, w].map((vector) => space.read(vector)));
    return { us, vs, ws, dots: await scalarsIn(space, ['vw', 'uu']) };
  },

  async 'a product, and its dot'(space, { backend } = space) {
    const { x, y } = await product(await backend.matrix(raggedMatrix(backend.n), {}, pacer), space);
    space.dot('xy', x, y);
    space.dot('yy', y, y);
    return { ys: await space.read(y), dots: await scalarsIn(space, ['xy', 'yy']) };
  },

  async 'a product, a combination into its result, and dots with that'(space, { backend, n = backend.n } = space) {
    const A = await backend.matrix(blockMatrix(n, n, [3, 3], [-1, 0]), {}, pacer);
    const [x, y, u, v, w] = [1, 2, 3, 4, 5].map((seed) => filled(space, seed));
    A.apply(x, y);
    space.combine(y, [0.3, x], [-1.7, y], [Math.PI, u], [2, x]);
    space.dot('vy', v, y);
    space.dot('yy', y, y);
    // These are one vector and one dot product too many to share the dispatch.
    A.apply(y, w);
    space.combine(w, [1, w], [2, x], [3, u], [4, v]);
    A.apply(w, u);
    for (const [name, vector] of Object.entries({ wu: w, xu: x, uu: u })) space.dot(name, u, vector);
    const [ys, us] = await Promise.all([space.read(y), space.read(u)]);
    return { ys, us, dots: await scalarsIn(space, ['vy', 'yy']), more: await scalarsIn(space, ['wu', 'xu', 'uu']) };
  },

  async 'triangular solves'(space, { backend } = space) {
    const { y } = await product(await backend.factor(raggedFactor(backend.n), pacer), space);
    return { rounded: await space.read(y) };
  },

  async 'steps in which each thread reads what another wrote'(space, { backend, n = backend.n } = space) {
    const crossed = matrixOf(
      n,
      (i) => (2 * i + 1 < n ? [n - 1 - i] : []),
      () => 0.5,
    );
    const F = { ...raggedFactor(n), lowerTransposed: crossed, upper: crossed, inverseCoupling: new Float64Array(n) };
    return { ys: await space.read((await product(await backend.factor(F, pacer), space)).y) };
  },

  async 'a diagonal factor'(space, { backend } = space) {
    const empty = matrixOf(backend.n, () => []);
    const F = { ...raggedFactor(backend.n), lowerTransposed: empty, upper: empty };
    return { ys: await space.read((await product(await backend.factor(F, pacer), space)).y) };
  },

  async 'store, project, expand and load'(space, { backend, lanes } = space) {
    const count = backend.n < 5000 ? 10 : 2;
    const V = backend.basis(count + 1);
    for (let first = 0; first <= count; first += lanes) space.store(filled(space, 10 + first), V, first);
    // The first column is also the vector, so that the coefficients are not all the result of cancellation.
    const x = filled(space, 10);
    const c = space.coefficients(count + 2);
    space.project(V, count, x, c, 2);
    space.expand(V, count, c, 2, -2.1, x);
    const [cs, xs] = await Promise.all([space.read(c), space.read(x)]);
    space.load(V, count, x);
    return { cs, xs, loaded: await space.read(x) };
  },
};

/** Throws unless the definite multigrid cycle of a solid, with its coarsest solve, is the same on the GPU. */
export async function checkCycle(gpuContext, lanes) {
  const { A, coordinates } = beam([12, 3, 3], { shift: 1e-3 });
  const scale = new Float64Array(A.rows).fill(1);
  const system = { unscaled: A, row: scale, column: scale, symmetric: true };
  const context = { geometry: { coordinates }, symbolic: new SymbolicCache(undefined), threads: 1, pacer };
  const multigrid = await amg({}).setUp(system, context);
  const kernel = async (space, { backend } = space) => {
    const placed = await backend.matrix(A, { symmetric: true, scales: system }, pacer);
    const T = await multigrid.on({ backend, A: placed, definite: 'required', pacer });
    const [x, y] = [filled(space, 1), filled(space, 2)];
    await T.apply(x, y);
    return { cycled: await space.read(y) };
  };
  await checkKernel(gpuContext, kernel, { n: A.rows, lanes });
}

/**
 * Throws unless a smoother, and the product beside it, are right after a refresh. D ties each node of A to `tied` − 1
 * others that lie far away. Returns whether there was a smoother.
 */
export async function checkSmoother(context, { n, tile, tied, lanes = 1 }) {
  const A = blockMatrix(n, n, [tile, tile], range(-14, 15));
  const apart = Math.ceil((n + 1) / (tile * tied));
  const groupOf = (i) => Math.floor((i + 1) / tile) % apart;
  const next = randomSource(n);
  const D = matrixOf(
    n,
    (i) => range(0, n).filter((j) => groupOf(j) === groupOf(i)),
    () => Math.fround(next()),
  );
  return on(new GpuBackend(context, n, 'float'), lanes, async (space, { backend } = space) => {
    const [ofA, ofD] = [backend.entries(A), backend.entries(D, { single: true })];
    const placed = await backend.matrix(A, { entries: ofA }, pacer);
    const smooth = await placed.smoother(ofD, pacer);
    if (!smooth) return false;
    await ofA.write(A, undefined, pacer);
    await ofD.write(D, undefined, pacer);
    placed.refresh();
    const [x, b, y, product] = [1, 2, 3, 4].map((seed) => filled(space, seed));
    smooth(x, b, y, { weight: 0.3, step: 1.7, factor: -0.9 });
    space.dot('by', b, y);
    space.dot('yy', y, y);
    placed.apply(x, product);
    const [xs, bs, ys, products] = await Promise.all([x, b, y, product].map((vector) => space.read(vector)));
    const smoothed = plainProducts(A, { single: true }, xs).map((Ax, lane) => {
      const residual = Ax.map((value, i) => bs[lane][i] - 0.9 * value);
      return multiply(D, residual).map((value, i) => 0.3 * xs[lane][i] + 1.7 * value);
    });
    const dots = smoothed.map((each, lane) => [dot(bs[lane], each), dot(each, each)]);
    const results = { ys, products, dots: await scalarsIn(space, ['by', 'yy']) };
    compare(results, { ys: smoothed, products: plainProducts(A, {}, xs), dots }, { n, lanes, form: 'float' });
    return true;
  });
}

/** The kernels whose work does not depend on n. */
export const CONTROL = {
  async 'scalar programs'(space) {
    space.set('a', [0.7, 3.3, 1e-3, 2]);
    space.set('b', [-1.9, 0.2, 5, 0]);
    space.compute(PROGRAM);
    const states = await space.snapshot();
    const names = ['sum', 'product', 'root', 'longest', 'after'];
    return {
      each: states.flatMap(({ scalar }) => names.map((name) => [scalar(name)])),
      records: states.map(({ records }) => records),
      stops: states.map(({ stop }) => [Number(stop === 'running'), Number(stop === 'curvature')]),
      recordsLeft: (await space.snapshot()).map(({ records }) => [records.length]),
    };
  },

  async 'a stopped lane is left alone'(space, { backend } = space) {
    const [x, y] = [filled(space, 1), filled(space, 2)];
    const [V, c] = [backend.basis(1), space.coefficients(1)];
    space.store(y, V, 0);
    space.write(c, [[1], [2], [3], [4]].slice(0, space.lanes));
    space.set('a', [-1, 1, -1, 1]);
    space.compute(formulas('stop converged if a <= 0'));
    space.combine(x, [2, x]);
    space.swap(x, y);
    space.expand(V, 1, c, 0, 1, y);
    space.dot('a', x, x);
    return { xs: await space.read(x), ys: await space.read(y), dots: await scalarsIn(space, ['a']) };
  },
};

async function on(backend, lanes, kernel) {
  try {
    return await kernel(backend.workspace(lanes));
  } finally {
    backend.dispose();
  }
}

/** Throws unless a kernel's results on the GPU are the CPU backend's. */
export async function checkKernel(context, kernel, { n, lanes = 1, form = 'float' }) {
  const expected = await on(createCpuBackend(n), lanes, kernel);
  compare(await on(new GpuBackend(context, n, form), lanes, kernel), expected, { n, lanes, form });
}

/** Throws unless the products with some matrices on the GPU are those in f64. */
export async function checkProducts(context, matricesFor, { n, lanes = 1, form = 'float', derived = false }) {
  const backend = new GpuBackend(context, n, form);
  const { results, expected } = await on(backend, lanes, (space) => products(space, matricesFor(n), derived));
  compare(results, expected, { n, lanes, form });
}

/** On the GPU, the inverses of a factor's blocks are rounded to f32, and so is that of a cycle's coarsest level. */
const ROUNDED = { rounded: 1e-7, cycled: 1e-6 };

function compare(results, expected, { n, lanes, form }) {
  for (const [name, arrays] of Object.entries(expected)) {
    const tolerance = form === 'single' ? 1e-5 : (ROUNDED[name] ?? 1e-12);
    assert.equal(results[name].length, arrays.length);
    for (const [k, array] of arrays.entries()) {
      const error = distance(results[name][k], array);
      assert.ok(error <= tolerance, `n = ${n}, ${lanes} lanes, ${form}: ${name}[${k}] is off by ${error}`);
    }
  }
}

/** The nearest sum of two f32. */
const asPair = (value) => Math.fround(value) + Math.fround(value - Math.fround(value));

/** The fewest correct bits in sums, products, a dot product, quotients and roots of numbers of many sizes. */
export async function correctBits(context, form) {
  const n = 4096;
  const next = randomSource(5);
  const draw = () => asPair((next() < 0.5 ? -1 : 1) * (1 + next()) * 2 ** Math.floor(40 * next() - 20));
  const xs = new Float64Array(n).map(draw);
  // One sum in four cancels.
  const ys = xs.map((x, i) => (i % 4 ? draw() : asPair(-x * (1 + next() * 2 ** -(i % 40)))));
  const bits = (value, exact, size = exact) => -Math.log2(Math.abs((value - exact) / size) + 2 ** -53);
  const least = (values, each) => Math.min(...Array.from(values, each));

  return on(new GpuBackend(context, n, form), 1, async (space, { backend } = space) => {
    const [x, y, sum, product] = [0, 1, 2, 3].map(() => space.vector());
    space.write(x, [xs]);
    space.write(y, [ys]);
    space.combine(sum, [1, x], [1, y]);
    space.dot('dot', x, x);
    const diagonal = matrixOf(
      n,
      (i) => [i],
      (p) => ys[p],
    );
    (await backend.matrix(diagonal, { symmetric: true }, pacer)).apply(x, product);
    const program = formulas('record a / b\n record sqrt(abs(a))');
    for (let i = 0; i < 100; i++) {
      space.set('a', xs[i]);
      space.set('b', ys[i]);
      space.compute(program);
    }
    const [[sums], [products], [state]] = await Promise.all([space.read(sum), space.read(product), space.snapshot()]);
    assert.equal(state.records.length, 200);
    return {
      sum: least(sums, (value, i) => bits(value, xs[i] + ys[i], Math.max(Math.abs(xs[i]), Math.abs(ys[i])))),
      product: least(products, (value, i) => bits(value, xs[i] * ys[i])),
      dot: bits(
        state.scalar('dot'),
        xs.reduce((total, value) => total + value * value, 0),
      ),
      quotientAndRoot: least(state.records, (value, k, i = k >> 1) =>
        bits(value, k % 2 ? Math.sqrt(Math.abs(xs[i])) : xs[i] / ys[i]),
      ),
    };
  });
}

/** Sizes of nothing, of one, and around a workgroup of either layout and a window of rows. */
export const SIZES = [0, 1, 7, 8, 9, 63, 64, 65, 255, 256, 257, 1100];

/** A size past 65,535 workgroups' worth. */
export const hugeSize = (context) => 65_536 * context.tuning.slots + 3;
