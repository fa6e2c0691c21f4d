// The modal report: how much of the model's mass each mode moves, in each of the six rigid motions.
import { dot } from '../dense/vector.js';
import { type CsrMatrix, multiply } from '../sparse/csr.js';
import { type Coordinates, rigidMotionsAbout } from '../sparse/geometry.js';
import type { ModalReport } from './types.js';

/** For M-orthonormal vectors. */
export function modalReport(M: CsrMatrix, vectors: Float64Array[], coordinates: Coordinates): ModalReport {
  const motions = rigidMotionsAbout([0, 0, 0], coordinates, M.rows);
  const forces = motions.map((motion) => multiply(M, motion));
  const participation = vectors.map((x) => forces.map((force) => dot(x, force)));
  const effectiveMass = participation.map((factors) => factors.map((factor) => factor ** 2));
  const cumulativeMass: number[][] = [];
  for (const [k, masses] of effectiveMass.entries()) {
    cumulativeMass.push(masses.map((mass, d) => mass + (cumulativeMass[k - 1]?.[d] ?? 0)));
  }
  return {
    participation,
    effectiveMass,
    cumulativeMass,
    totalMass: motions.map((motion, d) => dot(motion, forces[d])),
  };
}
