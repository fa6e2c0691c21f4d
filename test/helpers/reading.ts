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

export const K = [
  [4, -1.5, 0, 0, 2],
  [-1.5, -3, 0.25, 0, 0],
  [0, 0.25, 5, 0, -1],
  [0, 0, 0, 7, 0.5],
  [2, 0, -1, 0.5, 6],
];

/** What `read` or `vectors` gives, and the notes that it makes as one text. */
export async function noted(reader, source, options = {}) {
  const notes = [];
  const result = await reader(source, {
    ...options,
    onNote: ({ level, message }) => notes.push(`${level}: ${message}`),
  });
  return [result, notes.join('\n')];
}
