// The system that the command and the page make of what their files hold.
import { add } from '../../sparse/arithmetic.js';
import { type CsrMatrix, identity } from '../../sparse/csr.js';
import { checkGeometry } from '../../sparse/geometry.js';
import { checkSquare } from '../../sparse/validate.js';
import { randomVector } from '../../support/random.js';
import { option } from '../../support/wording.js';
import { escaped } from '../faults.js';
import { warning } from '../notes.js';
import type { Case, MatrixFile, Source, VectorOptions } from '../read.js';
import type { Unknowns } from './align.js';
import { type Placement, readPlacement } from './coordinates.js';
import type { Include } from './deck.js';

/** The first matrix's file, which may also hold the right-hand side. */
export interface Origin extends Partial<Pick<MatrixFile, 'ownRhs'>> {
  path: string;
}

export interface RightHandSides {
  vectors: Case[];
  /** A few words on which they are. */
  description: string;
}

/** A − σM, where M is the identity by default. */
export function shifted(A: CsrMatrix, shift: number, M?: CsrMatrix): CsrMatrix {
  return add(1, checkSquare(A, 'A'), -shift, M ? checkSquare(M, 'M') : identity(A.rows));
}

export function generatedRhs(kind: 'ones' | 'random', { length }: Unknowns): RightHandSides {
  const re = kind === 'ones' ? new Float64Array(length).fill(1) : randomVector(length, 1);
  return { vectors: [{ re }], description: kind };
}

/** What serves if no right-hand side is named: those in the matrix's file, or else ones. */
export async function defaultRhs({ path, ownRhs }: Origin, options: VectorOptions & Unknowns): Promise<RightHandSides> {
  const { rhs, name, passedOver } = (await ownRhs?.(options)) ?? {};
  if (rhs) return { vectors: rhs, description: escaped(`${path}:${name}`) };
  if (passedOver) {
    const advice = option('rhsArray', `use --rhs ${path}:NAME`);
    options.onNote?.(warning(`b is all ones. Passed over: ${passedOver}. To take one, ${advice}.`));
  }
  const description = passedOver ? `ones, not ${passedOver}` : 'ones, as none was given';
  return { ...generatedRhs('ones', options), description };
}

/** The coordinates and the mesh in a file, which must fit the unknowns. */
export async function placementOf(
  source: Source,
  options: VectorOptions & Unknowns,
  include?: Include,
): Promise<Placement> {
  const placement = await readPlacement(source, options, include);
  checkGeometry(placement, options.length);
  return placement;
}
