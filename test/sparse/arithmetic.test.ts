// `add`, `multiply`, and matrices from other packages. ml-matrix is the real one; mathjs has stand-ins of its shape.
import { Matrix, MatrixTransposeView } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { add, createSolver, fromDense, modes, multiply, solve, writeVectors } from '../../src/index.js';
import { randomVector } from '../../src/support/random.js';

const mathjsDense = (data) => ({
  isMatrix: true,
  storage: () => 'dense',
  size: () => (Array.isArray(data[0]) ? [data.length, data[0].length] : [data.length]),
  toArray: () => data,
  toJSON: () => ({ mathjs: 'DenseMatrix', data }),
});

function mathjsSparse(data, changes = {}) {
  const [index, values, ptr] = [[], [], [0]];
  for (let j = 0; j < data[0].length; j++) {
    for (let i = data.length - 1; i >= 0; i--) if (data[i][j] !== 0) index.push(i) && values.push(data[i][j]);
    ptr.push(index.length);
  }
  const json = { mathjs: 'SparseMatrix', size: [data.length, data[0].length], index, values, ptr, ...changes };
  return { ...mathjsDense(data), storage: () => 'sparse', toJSON: () => json };
}

/** CSR in plain arrays, with each row backwards and each entry in two halves. */
function untidy(data) {
  const [rowPtr, colIdx, values] = [[0], [], []];
  for (const row of data) {
    for (let j = row.length - 1; j >= 0; j--)
      if (row[j] !== 0) colIdx.push(j, j) && values.push(row[j] / 2, row[j] / 2);
    rowPtr.push(colIdx.length);
  }
  return { rows: data.length, cols: data[0].length, rowPtr, colIdx, values };
}

const FOREIGN = {
  'nested arrays': (data) => data,
  'typed rows': (data) => data.map((row) => Float64Array.from(row)),
  'ml-matrix': (data) => new Matrix(data),
  'a view of ml-matrix': (data) => new MatrixTransposeView(new Matrix(data).transpose()),
  'dense mathjs': mathjsDense,
  'sparse mathjs': (data) => mathjsSparse(data),
};

function denseOf({ rows, cols, rowPtr, colIdx, values }) {
  const dense = Array.from({ length: rows }, () => new Array(cols).fill(0));
  for (let i = 0; i < rows; i++) for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) dense[i][colIdx[p]] = values[p];
  return dense;
}

/** Small whole numbers, half of them 0, so that sums and products are exact. */
const wholeNumbers = (n, seed) => Array.from(randomVector(n, seed), (u) => Math.max(0, Math.round(20 * u) - 10));
const wholeMatrix = (rows, cols, seed) => Array.from({ length: rows }, (_, i) => wholeNumbers(cols, 100 * seed + i));
const near = (x) => x.map((value) => expect.closeTo(value, 7));
const SADDLE = [
  [2, 0, 1],
  [0, 3, 1],
  [1, 1, 0],
];

test.each(Object.entries({ ...FOREIGN, CSR: fromDense, 'untidy CSR': untidy }))(
  'sums and products of %s are those of ml-matrix',
  (_, make) => {
    for (let seed = 1; seed <= 20; seed++) {
      const [rows, cols] = [1 + (seed % 5), 1 + (seed % 7)];
      const [A, B, x] = [wholeMatrix(rows, cols, seed), wholeMatrix(rows, cols, seed + 50), wholeNumbers(cols, seed)];
      expect(denseOf(add(2, make(A), -3, make(B)))).toEqual(Matrix.mul(A, 2).sub(Matrix.mul(B, 3)).to2DArray());
      expect([...multiply(make(A), x)]).toEqual(new Matrix(A).mmul(Matrix.columnVector(x)).to1DArray());
    }
  },
);

test('a sum keeps an entry that cancels, and leaves its arguments alone', () => {
  const A = untidy(SADDLE);
  expect([...add(1, A, -1, A).values]).toEqual([0, 0, 0, 0, 0, 0]);
  expect(A).toEqual(untidy(SADDLE));
});

describe.each(Object.entries(FOREIGN))('%s', (_, make) => {
  test('serve as A, b and x0', async () => {
    const { x } = await solve(make(SADDLE), make([[5], [9], [3]]), { x0: make([[1, 1, 1]]) });
    expect([...x]).toEqual(near([1, 2, 3]));
  });

  test('serve in update', async () => {
    const solver = await createSolver(SADDLE);
    await solver.update(make(Matrix.mul(SADDLE, 2).to2DArray()));
    expect([...(await solver.solve(mathjsDense([10, 18, 6]))).x]).toEqual(near([1, 2, 3]));
    solver.dispose();
  });

  test('serve as K and M', async () => {
    const K = Matrix.eye(2, 2, 3).sub(1).to2DArray();
    const { values } = await modes(make(K), make(Matrix.eye(2, 2, 2).to2DArray()), { count: 2 });
    expect(values).toEqual(near([0.5, 1.5]));
  });
});

test.each([
  [() => add(SADDLE, SADDLE), 'invalid-option', /add\(a, A, b, B\).* a must be a finite number/],
  [() => add(1, SADDLE, Number.NaN, SADDLE), 'invalid-option', /b must be a finite number, but is NaN/],
  [() => add(1, SADDLE, 1, [[1, 2, 3]]), 'invalid-matrix', /A is 3×3, but B is 1×3/],
  [() => add(1, SADDLE, 1, undefined), 'invalid-matrix', /^B must be/],
  [() => add(1e300, [[1e300]], 1, [[1]]), 'invalid-matrix', /\[0, 0\] is Infinity/],
  [() => add(1, SADDLE, 1, [[1, 2], [3]]), 'invalid-matrix', /^B: Row 1 has 1 entries/],
  [() => multiply([1, 2], [1, 2]), 'invalid-matrix', /^A: Row 0 must be an array/],
  [() => multiply({ ...fromDense([[1]]), imag: [1] }, [1]), 'unsupported-format', /complex/],
  [() => multiply([[1, 2, 3]], [1]), 'invalid-vector', /x has length 1, but A has 3 columns/],
  [() => multiply([[1]], ['1']), 'invalid-vector', /x\[0\] is "1"/],
  [() => multiply(SADDLE, SADDLE), 'invalid-vector', /x is 3×3, but a vector has one column or one row/],
  [() => multiply(mathjsDense([1, 2]), [1, 2]), 'invalid-matrix', /size \[2\]/],
  [() => multiply(mathjsDense([[{ type: 'BigNumber' }]]), [1]), 'invalid-matrix', /BigNumber.*math\.number\(matrix\)/],
  [() => multiply(mathjsSparse([[{ type: 'Complex', isComplex: true }]]), [1]), 'invalid-matrix', /as imag/],
  [() => multiply(mathjsSparse([[1]], { values: undefined }), [1]), 'invalid-matrix', /pattern/],
  [() => multiply(mathjsSparse([[1]], { index: [4] }), [1]), 'invalid-matrix', /out of the range/],
  [() => solve(new Matrix(2, 3), [1, 1]), 'invalid-matrix', /square/],
  [() => solve(SADDLE, [1, 1, 1], { preconditioner: Matrix.eye(3) }), 'invalid-option', /or an operator/],
  [() => solve(SADDLE, [1, 1, 1], { nearNullSpace: [mathjsDense([1, 1, 1])] }), 'invalid-option', /array of numbers/],
  [() => writeVectors([mathjsDense([1, 1])], 'csv'), 'invalid-vector', /arrays of numbers/],
])('bad input %# is refused, with its cause', async (call, code, message) => {
  await expect((async () => call())()).rejects.toMatchObject({ code, message: expect.stringMatching(message) });
});
