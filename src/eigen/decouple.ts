// A vector that is kept orthogonal to others inherits their errors. Those lie within the span of them all, so plane
// rotations take them out again, as in Jacobi's method, and small values keep their digits beside large ones.
import { rotate } from '../dense/eigen.js';
import { dot } from '../dense/vector.js';
import type { Pacer } from '../support/pacer.js';
import type { Pair } from './pair.js';
import type { Pencil } from './pencil.js';

const SWEEPS = 2;
/** The couplings that are left may add up to this share of a vector's residual. */
const LEFT = 0.01;
/** After a rotation by more than this angle, the residual is computed anew. */
const SLIGHT = 1e-3;

/** Rotates each of the B-orthonormal `pairs` from `first` on against all the others. Those given are not changed. */
export async function decoupled(pencil: Pencil, pairs: Pair[], first: number, pacer: Pacer): Promise<Pair[]> {
  const all = [...pairs];
  const own = (k: number) => {
    if (all[k] === pairs[k]) all[k] = { ...pairs[k], vector: pairs[k].vector.slice() };
    return all[k];
  };
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    for (let i = first; i < all.length; i++) {
      const least = (LEFT * all[i].residual) / Math.sqrt(all.length);
      let r = pencil.residual(all[i]);
      for (let j = 0; j < all.length; j++) {
        const coupling = j === i ? 0 : dot(all[j].vector, r);
        if (!(Math.abs(coupling) * all[j].weight > least)) continue;
        const [p, q] = [own(i), own(j)];
        const angle = Math.atan((2 * coupling) / (p.value - q.value)) / 2;
        rotate(p.vector, q.vector, Math.cos(angle), Math.sin(angle));
        p.value += coupling * Math.tan(angle);
        q.value -= coupling * Math.tan(angle);
        if (Math.abs(angle) > SLIGHT) r = pencil.residual(p);
      }
      await pacer.breathe();
    }
  }
  for (const [k, pair] of all.entries()) {
    if (pair !== pairs[k]) all[k] = pencil.judge(pair.vector);
    await pacer.breathe();
  }
  return all;
}
