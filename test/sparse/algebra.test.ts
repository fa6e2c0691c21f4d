import { describe, expect, test } from 'vitest';
import { add, assembler, diagonal, fromDense, fromTriplets, multiply, submatrix, transpose } from '../../src/index.js';
import { doubled, interleaved, kindOf, signOf } from '../../src/sparse/doubled.js';
import { isExactlySymmetric } from '../../src/sparse/symmetry.js';
import { randomVector } from '../../src/support/random.js';
import { distance, times } from '../helpers/check.js';
import { complexResidual, denseProduct, entriesOf, KINDS, randomOfKind, toDense } from '../helpers/complex.js';

const expectNear = (A, dense) => expect(distance(toDense(A).flat(2), dense.flat(2))).toBeLessThan(1e-15);
const isSorted = ({ rowPtr, colIdx }) => colIdx.every((j, p) => rowPtr.includes(p) || j > colIdx[p - 1]);

describe.each(KINDS)('a %s matrix', (kind) => {
  const A = randomOfKind(kind, 12, 1, 0.3);
  const dense = toDense(A);

  test('has a transpose, a diagonal and submatrices', () => {
    const [rows, cols] = [
      [7, 0, 7, 3],
      [11, 2, 6, 2, 0, 8],
    ];
    const part = submatrix(A, rows, cols);
    const expected = rows.map((i) => cols.map((j) => dense[i][j]));
    expect([toDense(part), isSorted(part)]).toEqual([expected, true]);
    expect(toDense(submatrix(A, rows))).toEqual(rows.map((i) => rows.map((j) => dense[i][j])));
    expect(toDense(transpose(part))).toEqual(cols.map((_, j) => rows.map((_, i) => expected[i][j])));
    expect(entriesOf(diagonal(transpose(part)))).toEqual(rows.map((_, i) => expected[i][i]));
  });

  test.each(['real unsymmetric', 'complex general'])('is multiplied by, and added to, a %s one', (other) => {
    const B = randomOfKind(other, 12, 2);
    const narrow = submatrix(B, [...dense.keys()], [5, 1, 9]);
    expectNear(multiply(A, narrow), denseProduct(dense, toDense(narrow)));
    expect(isSorted(multiply(A, B))).toBe(true);
    const sum = toDense(B).map((row, i) => row.map((z, j) => z.map((part, k) => 2 * dense[i][j][k] - part)));
    expectNear(add(2, A, -1, B), sum);
  });

  test('times a complex vector is what its real form gives', () => {
    const x = { re: randomVector(12, 1), im: randomVector(12, 2) };
    const [y, found] = [multiply(A, x), kindOf(A)];
    expect(complexResidual(A, x, y)).toBeLessThan(1e-15);
    expect(distance(times(doubled(A, found), interleaved(x)), interleaved(y, signOf(found)))).toBeLessThan(1e-15);
    expect(isExactlySymmetric(doubled(A, found))).toBe(!/general|unsymmetric/.test(kind));
  });
});

test('a column of nested arrays stays a vector', () => {
  expect(multiply([[1, 2]], [[3], [4]])).toEqual(Float64Array.of(11));
  expect(multiply([[1, 2]], fromDense([[3], [4]]))).toEqual(fromDense([[11]]));
});

test.each([
  ['symmetric', [1e-12, 1e-12]],
  ['symmetric', [1, 1 + 1e-15]],
  ['hermitian', [1e-12, -1e-12]],
  ['hermitian', [1, -1 - 1e-15]],
  ['general', [1, 0]],
])('a matrix is %s with the imaginary parts %j', (kind, [below, above]) => {
  const A = { ...fromDense(Array(2).fill([1, 1])), imag: Float64Array.of(0, above, below, 0) };
  expect(kindOf(A)).toBe(kind);
});

const triangle = { rows: 2, cols: 2, i: [1, 0, 1], j: [0, 0, 0] };

test.each([
  [{}, [0, 0]],
  [{ symmetric: true }, [4, 9]],
  [{ hermitian: true }, [4, -9]],
])('triplets keep their imaginary parts, with %j', (mirror, above) => {
  const [values, imag] = [Float64Array.of(1, 2, 3), Float64Array.of(4, 0, 5)];
  const A = fromTriplets({ ...triangle, ...mirror, values, imag });
  expect(toDense(A).flat(2)).toEqual([2, 0, ...above, 4, 9, 0, 0]);
  expect(toDense(assembler({ ...triangle, ...mirror })(values, imag))).toEqual(toDense(A));
});

test('a complex matrix with unsorted rows and duplicates is taken', () => {
  const A = { rows: 1, cols: 2, rowPtr: [0, 3], colIdx: [1, 0, 1], values: [1, 2, 3], imag: [4, 5, 6] };
  expect(toDense(transpose(A)).flat(2)).toEqual([2, 5, 4, 10]);
});

const values = [1, 2, 3];
test.each([
  [() => fromTriplets({ ...triangle, values, imag: [1] }), 'invalid-matrix', /i, j and imag must have one length/],
  [() => fromTriplets({ ...triangle, values, imag: [1, Number.NaN, 1] }), 'invalid-matrix', /imag\[1\].* is NaN/],
  [() => fromTriplets({ ...triangle, values, imag: values, hermitian: true }), 'invalid-matrix', /real diagonal/],
  [() => assembler({ ...triangle, hermitian: true, symmetric: true })(values, values), 'invalid-matrix', /not as both/],
  [() => transpose({ ...fromDense([[1]]), imag: [] }), 'invalid-matrix', /A.imag has 0 entries/],
  [() => multiply([[1, 2]], fromDense([[1]])), 'invalid-matrix', /A has 2 columns, but B has 1 rows/],
  [() => multiply([[1e300]], fromDense([[1e300]])), 'invalid-matrix', /Infinity/],
  [() => multiply([[1]], { re: [1], im: [1, 2] }), 'invalid-vector', /x.im has length 2/],
  [() => submatrix([[1, 2]], [0], [2]), 'invalid-option', /cols\[0\] is 2.*start at 0/],
  [() => submatrix([[1, 2]], 0), 'invalid-option', /rows must be an array/],
])('bad input %# is refused, with its cause', (call, code, message) => {
  expect(call).toThrow(expect.objectContaining({ code, message: expect.stringMatching(message) }));
});
