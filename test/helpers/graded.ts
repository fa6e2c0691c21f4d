// D·C·D for a tame C, whose inertia and solution are therefore known at any D.
import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { fromDense } from '../../src/sparse/build.js';
import { randomSource } from '../../src/support/random.js';
import { mapEntries } from './problems.js';

/** For each shape: whether C has the entry (i, j) below its diagonal, and whether its diagonal entry i is weak. */
const SHAPES = {
  dense: (_, next) => [() => next() < 0.8, () => next() < 0.5],
  sparse: (n, next) => [() => next() < 3 / n, () => next() < 0.4],
  hollow: (n, next) => [(i, j) => i === j + 1 || next() < 2 / n, () => true],
  banded: (_, next) => [(i, j) => i - j <= 2, () => next() < 0.7],
  saddle: (n, next) => [(i, j) => j < 0.6 * n && (i - j === Math.ceil(0.6 * n) || next() < 3 / n), (i) => i >= 0.6 * n],
  bipartite: (n, next) => [(i, j) => (i - j) % 2 === 1 && (i === j + 1 || next() < 3 / n), () => true],
  arrow: (n, next) => [(i) => i >= n - 2, (i) => i >= n - 2 || next() < 1 / n],
};

/** The powers of ten in D, from −1 to 1. */
const GRADINGS = [
  (next) => 2 * next() - 1,
  (next) => Math.floor(3 * next()) - 1,
  (_, place) => 2 * place - 1,
  (next) => (next() < 0.15 ? Math.sign(next() - 0.5) : 0),
];

/** Largest first, so that the order of the terms does not matter. */
const sumOf = (terms) => terms.sort((a, b) => Math.abs(b) - Math.abs(a) || a - b).reduce((sum, term) => sum + term);

/** A seeded case, unless C happens to be ill-conditioned. `nullity` of its rows are each the sum of `terms` others. */
export function gradedCase(seed, { largest = 12, powers = 16, nullity = 0, terms = 1 } = {}) {
  const next = randomSource(seed);
  const pick = (list) => list[Math.floor(next() * list.length)];
  const [n, shape] = [2 + Math.floor((largest - 1) * next()), pick(Object.keys(SHAPES))];
  const [isCoupled, isWeak] = SHAPES[shape](n, next);
  const entry = pick([() => pick([-2, -1, 1, 2]), () => pick([-1, 1]) * (0.2 + next())]);
  const faint = pick([() => 0, () => 0, () => 1e-8, () => 10 ** (-4 - 16 * next())]);
  let c = Array.from({ length: n }, () => new Array(n).fill(0));
  for (let i = 0; i < n; i++) {
    c[i][i] = entry() * (isWeak(i) ? faint() : 1);
    for (let j = 0; j < i; j++) if (isCoupled(i, j)) c[i][j] = c[j][i] = entry();
  }
  const values = new EigenvalueDecomposition(new Matrix(c), { assumeSymmetric: true }).realEigenvalues;
  if (values.some((value) => Math.abs(value) < 1e-3)) return undefined;
  const sums = Array.from({ length: nullity }, () => Array.from({ length: terms }, () => Math.floor(n * next())));
  const rows = [...c.map((_, i) => [i]), ...sums];
  c = rows.map((is) => rows.map((js) => sumOf(is.flatMap((i) => js.map((j) => c[i][j])))));
  const grading = pick(GRADINGS);
  const d = c.map((_, i) => 10 ** (powers * grading(next, i / (c.length - 1))));
  const y = c.map(pick([() => 1, () => 1 + next()]));
  const negative = values.filter((value) => value < 0).length;
  return {
    shape,
    A: mapEntries(fromDense(c), (i, j, value) => value * (d[i] * d[j])),
    b: c.map((row, i) => d[i] * row.reduce((sum, value, j) => sum + value * y[j], 0)),
    inertia: { negative, zero: nullity, positive: n - negative },
    /** The largest relative error in an entry of x. */
    errorOf: (x) => Math.max(...y.map((value, i) => Math.abs((x[i] * d[i]) / value - 1))),
  };
}
