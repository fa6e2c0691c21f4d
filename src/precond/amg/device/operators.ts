// The matrices of a hierarchy as operators. The host does not know the radii, so they are divided out: the finest D⁻¹ and
// each coarser A by its own, and each P so that the next level is still PᵀAP.
import type { Operator } from '../../../backend/backend.js';
import type { DeviceEntries } from '../../../backend/webgpu/entries.js';
import { allRows, spelledPattern } from '../blocks.js';
import type { Nodes } from '../nodes.js';
import { transposed } from '../pattern.js';
import type { Placer } from '../placement.js';
import { KERNELS } from './kernels.js';
import { type DeviceMatrix, valuesOf } from './matrix.js';
import { ONE, type Recording, ZERO } from './recording.js';

/** A / radius + shift·I, in the rows that `nodes` has. The two are places among the recording's numbers. */
export function symmetricEntries(
  recording: Recording,
  A: DeviceMatrix,
  nodes: Nodes,
  radius: number,
  shift = ZERO,
): DeviceEntries {
  const buffers = [recording.upload(nodes.places), A.pattern, valuesOf(recording, A), recording.numbers];
  const pattern = spelledPattern(A, nodes, nodes);
  return recording.spell(KERNELS.spell, pattern, buffers, A.height, A.width, 0, 1, ONE, radius, radius, shift);
}

/** The finest level is `sign` times the product `finest`. */
export function devicePlacer(recording: Recording, finest: Operator, sign: number): Placer<DeviceMatrix, number> {
  const symmetric = (A: DeviceMatrix, nodes: Nodes, radius: number): Promise<Operator> =>
    recording.product(symmetricEntries(recording, A, nodes, radius), nodes.places.length);
  return {
    radius: () => 1,
    async smoothing(D, { nodes, radius }) {
      const entries = symmetricEntries(recording, D, nodes, radius);
      const smooth = await finest.smoother?.(entries, recording.pacer);
      return {
        inverseDiagonal: await recording.product(entries, nodes.places.length),
        smooth: smooth && ((x, b, y, by) => smooth(x, b, y, { ...by, factor: sign * by.factor })),
      };
    },
    matrix: (A, { nodes, radius }) => symmetric(A, nodes, radius),
    async transfers(P, { nodes, radius }, isFinest, next) {
      const { height, width } = P;
      const R = { ...transposed(P), height: width, width: height };
      const below = allRows(R);
      const buffers = [recording.upload(nodes.places), P.pattern, valuesOf(recording, P), recording.numbers];
      const factor = [isFinest ? ONE : radius, next?.radius ?? ONE, ONE, ZERO];
      const product = (M: typeof R, rows: Nodes, columns: Nodes) => {
        const args = [height, width, Number(M === R), 0, ...factor];
        const entries = recording.spell(KERNELS.spell, spelledPattern(M, rows, columns), buffers, ...args);
        return recording.product(entries, columns.places.length);
      };
      return { prolong: await product(P, nodes, below), restrict: await product(R, below, nodes) };
    },
  };
}
