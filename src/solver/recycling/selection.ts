import type { Backend, Operator } from '../../backend/backend.js';
import type { Directions } from '../../eigen/deflation.js';
import type { Pacer } from '../../support/pacer.js';
import { inBlocks } from '../../support/slices.js';
import { harmonicPairs } from './harmonic.js';

/** MINRES-CG's TA has only the eigenvalues ±1. A direction that mixes the two would add a third, and cost outer steps. */
const UNMIXED = 0.999;

export interface Operators {
  backend: Backend;
  /** How many lanes the operators take. */
  lanes: number;
  A: Operator;
  T?: Operator;
  /** MINRES-CG's M. It equals ATA, and spares the inner solves that T stands for. */
  flipped?: Operator;
}

/** Fills in the entries above the diagonal from those below. */
const mirrored = (rows: Float64Array[]) =>
  rows.map((row, i) => Float64Array.from(rows, (other, j) => (j <= i ? row[j] : other[i])));

/** The `count` harmonic Ritz vectors nearest 0 in the span of the candidates, for the matrix as it is now. */
export async function select(
  candidates: readonly Float64Array[],
  count: number,
  { backend, lanes, A, T, flipped }: Operators,
  pacer: Pacer,
): Promise<Directions> {
  const size = candidates.length;
  const [W, AW, space] = [backend.basis(size), backend.basis(size), backend.workspace(lanes)];
  try {
    const [w, Aw, t] = [space.vector(), space.vector(), space.vector()];
    const [h, f] = [space.coefficients(size), space.coefficients(size)];
    const [H, F]: Float64Array[][] = [[], []];
    for (const block of inBlocks(candidates, lanes)) {
      const [first, end] = [H.length, H.length + block.length];
      space.write(w, block);
      await A.apply(w, Aw);
      space.store(w, W, first);
      space.store(Aw, AW, first);
      space.project(W, end, Aw, h, 0);
      await (flipped ? flipped.apply(w, t) : T?.apply(Aw, t));
      space.project(flipped ? W : AW, end, flipped || T ? t : Aw, f, 0);
      const [hs, fs] = await Promise.all([space.read(h), space.read(f)]);
      H.push(...hs.slice(0, block.length));
      F.push(...fs.slice(0, block.length));
      await pacer.breathe();
    }
    const pairs = await harmonicPairs(mirrored(H), mirrored(F), { count, least: flipped ? UNMIXED : 0 }, pacer);
    const vectors: Float64Array[] = [];
    for (const block of inBlocks(pairs, lanes)) {
      space.write(
        h,
        block.map(({ coordinates }) => coordinates),
      );
      space.combine(w);
      space.expand(W, size, h, 0, 1, w);
      vectors.push(...(await space.read(w)).slice(0, block.length));
      await pacer.breathe();
    }
    const [negative, positive] = [-1, 1].map((sign) => vectors.filter((_, j) => sign * pairs[j].mu > 0));
    return { negative, positive };
  } finally {
    for (const resource of [W, AW, space]) resource.dispose();
  }
}
