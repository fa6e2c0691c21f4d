// The readers, loaded at their first call. Otherwise a bundler would put their shared code beside `solve`.
import type { ComplexVector } from '../dense/complex.js';
import type { CsrMatrix } from '../sparse/csr.js';
import type { Coordinates } from '../sparse/geometry.js';
import type { Labels } from './model/labels.js';
import type { ReadOptions, Source, System, VectorOptions } from './read.js';

/**
 * Reads a matrix from the content of a file: Matrix Market, Harwell-Boeing, Rutherford-Boeing, .mat, .npz, .npy or
 * `i j value` triplets, also inside gzip, tar or zip. The content tells the format.
 */
export async function readMatrix(source: Source, options?: ReadOptions): Promise<CsrMatrix> {
  return (await import('./read.js')).readMatrix(source, options);
}

/** Reads vectors in any format: a row or a column is one, several columns are several. */
export async function readVectors(source: Source, options?: VectorOptions): Promise<Float64Array[]> {
  return (await import('./read.js')).readVectors(source, options);
}

/** The same for vectors that may be complex. In a table, columns named `re` and `im` make one vector. */
export async function readComplexVectors(source: Source, options?: VectorOptions): Promise<ComplexVector[]> {
  return (await import('./read.js')).readComplexVectors(source, options);
}

/** Reads a matrix and, if its file has any, its right-hand sides. */
export async function readSystem(source: Source, options?: ReadOptions): Promise<System> {
  return (await import('./read.js')).readSystem(source, options);
}

/** Reads the node and direction of each row from CalculiX's .dof file or Ansys's .mapping. */
export async function readLabels(source: Source, options?: Pick<ReadOptions, 'signal'>): Promise<Labels> {
  return (await import('./model/label-file.js')).readLabels(source, options);
}

/** Reads where the unknowns are, from a table or an input deck. Its nodes are matched to the rows by `labels`. */
export async function readCoordinates(source: Source, options?: VectorOptions): Promise<Coordinates> {
  return (await import('./model/coordinates.js')).readCoordinates(source, options);
}
