import { expect } from 'vitest';
import { readMatrix, readVectors } from '../../src/io/read.js';
import { rowsOf } from './formats.js';

export const A = [
  [4, -1.5, 0, 0],
  [0, 2e-7, 0, 3],
  [-12345.678, 0, -1, 0],
  [0, 0, 0.25, 7],
];

export const read = async (source, options) => rowsOf(await readMatrix(source, options));
export const vectors = async (source, options) => (await readVectors(source, options)).map((vector) => [...vector]);
export const refused = (promise, message, code = 'invalid-file') =>
  expect(promise).rejects.toMatchObject({ name: 'SolverError', code, message: expect.stringMatching(message) });
