// A file's matrix, where its part in a model says what symmetry it must have.
import { SolverError } from '../../support/error.js';
import { MIRRORED, useMirror } from '../arrays/triangle.js';
import { type Note, note, warning } from '../notes.js';
import { type MatrixFile, openMatrix, type ReadOptions, type Source } from '../read.js';

/** Only a symmetric matrix is mirrored, and only a general one may be a triangle. */
export type Needed = 'symmetric' | 'skew-symmetric' | 'general';

export async function openWithSymmetry(source: Source, options: ReadOptions, symmetry?: Needed): Promise<MatrixFile> {
  if (!symmetry) return openMatrix(source, options);
  const notes: Note[] = [];
  const triangle = symmetry === 'symmetric' ? options.triangle : 'keep';
  // To keep the triangle is no advice here.
  const onNote = (heard: Note) => notes.push(heard.message.startsWith(MIRRORED) ? note(MIRRORED) : heard);
  const file = await openMatrix(source, { ...options, triangle, onNote });
  if (file.triangle && symmetry !== 'general') {
    const cure = symmetry === 'symmetric' ? `, or ${useMirror()}` : '';
    throw new SolverError(
      'not-symmetric',
      `the matrix must be ${symmetry}, but only its ${file.triangle} triangle has entries. ` +
        `Store both triangles, or declare it ${symmetry} in a Matrix Market banner${cure}.`,
    );
  }
  if (file.triangle) notes.push(warning(`Only the ${file.triangle} triangle has entries. It is taken as stored.`));
  for (const heard of notes) options.onNote?.(heard);
  return file;
}
