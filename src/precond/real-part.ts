// Preconditions the real form of B + iC with an approximate inverse of B alone, on the real and on the imaginary parts.
// That serves while the damping C is small beside B, and needs nothing complex of the preconditioner.
import type { Operator, Vector, Workspace } from '../backend/backend.js';
import { type CsrMatrix, identity, transpose } from '../sparse/csr.js';
import type { ScaledSystem } from '../sparse/scaled-system.js';
import type { Preconditioner, Recipe, SetUpContext } from './preconditioner.js';

/** Takes the real (0) or imaginary (1) parts of a vector, from the scales of the real form to those of B. */
function selection(part: number, scale: Float64Array, { row }: ScaledSystem): CsrMatrix {
  const { rows, rowPtr, colIdx } = identity(scale.length);
  const values = scale.map((own, i) => own / row[2 * i + part]);
  return { rows, cols: 2 * rows, rowPtr, colIdx: colIdx.map((i) => 2 * i + part), values };
}

/** `sign` is that of the imaginary equations. */
export async function setUpOnRealPart(
  recipe: Recipe,
  B: CsrMatrix,
  sign: number,
  system: ScaledSystem,
  context: SetUpContext,
): Promise<Preconditioner> {
  const scale = new Float64Array(B.rows).map((_, i) => system.row[2 * i]);
  const scales = { row: scale, column: scale };
  const inner = await recipe.setUp({ unscaled: B, symmetric: true, ...scales }, context);
  return {
    gridSizes: inner.gridSizes,
    advice: inner.advice,
    dispose: () => inner.dispose?.(),
    async on({ backend, definite, pacer }) {
      const A = await backend.matrix(B, { symmetric: true, scales }, pacer);
      const T = (await inner.on({ backend, A, definite, pacer })) as Operator;
      const parts: Operator[][] = [];
      for (const P of [0, 1].map((part) => selection(part, scale, system))) {
        parts.push([await backend.matrix(P, {}, pacer), await backend.matrix(transpose(P), {}, pacer)]);
      }
      const held = new WeakMap<Workspace, Vector[]>();
      return {
        async apply(x, y) {
          const space = y.workspace;
          const [u, v, imaginary] = held.get(space) ?? [space.vector(B.rows), space.vector(B.rows), space.vector()];
          held.set(space, [u, v, imaginary]);
          for (const [k, [take, put]] of parts.entries()) {
            await take.apply(x, u);
            await T.apply(u, v);
            await put.apply(v, k === 0 ? y : imaginary);
          }
          space.combine(y, [1, y], [definite === 'required' ? 1 : sign, imaginary]);
        },
      };
    },
  };
}
