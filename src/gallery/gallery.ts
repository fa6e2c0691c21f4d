import type { CsrMatrix } from '../sparse/csr.js';
import { SolverError } from '../support/error.js';
import { brakeMatrix } from './brake.js';
import { helmholtz } from './helmholtz.js';

const DEFAULT_GRID = 32;
const LARGEST_GRID = 300;

/** The name and size in `gallery:NAME[:SIZE]`; nothing for any other text. */
export function parseGallery(text: string): { name: 'helmholtz' | 'brake'; size?: number } | undefined {
  if (!text.startsWith('gallery:')) return undefined;
  const [, name, size] = /^gallery:(helmholtz|brake)(?::(\d+))?$/.exec(text) ?? [];
  if (name !== 'helmholtz' && name !== 'brake') {
    const known = 'gallery:helmholtz[:SIZE] and gallery:brake[:SIZE], where SIZE is a whole number';
    throw new SolverError('invalid-option', `There is no ${text}. The gallery has ${known}.`);
  }
  return { name, size: size === undefined ? undefined : Number(size) };
}

export function galleryMatrix(name: 'helmholtz' | 'brake', size?: number): CsrMatrix {
  if (name === 'brake') return brakeMatrix(size);
  const m = size ?? DEFAULT_GRID;
  if (m >= 1 && m <= LARGEST_GRID) return helmholtz(m);
  throw new SolverError(
    'invalid-option',
    `The size of gallery:helmholtz must be from 1 to ${LARGEST_GRID}, but is ${m}.`,
  );
}
