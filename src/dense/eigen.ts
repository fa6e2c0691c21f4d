import { EigenvalueDecomposition, Matrix } from 'ml-matrix';

/** Eigenvalues, ascending, and orthonormal eigenvectors of the symmetric part of a row-major k×k matrix. */
export function symmetricEigen(a: Float64Array, k: number): { values: number[]; vectors: Float64Array[] } {
  if (k === 0) return { values: [], vectors: [] };
  const matrix = new Matrix(k, k);
  for (let i = 0; i < k; i++) {
    for (let j = 0; j < k; j++) matrix.set(i, j, (a[i * k + j] + a[j * k + i]) / 2);
  }
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(matrix, { assumeSymmetric: true });
  return {
    values: realEigenvalues,
    vectors: realEigenvalues.map((_, j) => Float64Array.from(eigenvectorMatrix.getColumn(j))),
  };
}
