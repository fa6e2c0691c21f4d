// With Aᵢᵢ = LᵢLᵢᵀ and Gᵢ = Lᵢ⁻ᵀ, the matrix GᵀAG has the identity in its diagonal blocks. Block Jacobi on A is
// Richardson's iteration on that, and its strengths do not depend on the axes or units of a node.
import type { BlockAlgebra, HeapMatrix, Motions } from './algebra.js';

/** Replaces A by GᵀAG and B by G⁻¹B, and returns the address of G's blocks. An empty slot gets a 1 on the diagonal. */
export async function normalise(algebra: BlockAlgebra, A: HeapMatrix, B: Motions): Promise<number> {
  const { kernels } = algebra;
  const [G, scratch] = [algebra.allocate(A.rows * A.height ** 2), algebra.scratch(kernels.factorBytes(A.height))];
  await algebra.overRows(kernels.factorDiagonal, A.rows, A, A.record, G, B.address, B.width, scratch);
  algebra.free(scratch);
  await algebra.transform(A, G, G);
  return G;
}

/** Transposes each of a list of upper triangular blocks. */
export function transposeEach(G: Float32Array, size: number): void {
  for (let at = 0; at < G.length; at += size * size) {
    for (let i = 0; i < size; i++) {
      for (let j = 0; j < i; j++) {
        G[at + i * size + j] = G[at + j * size + i];
        G[at + j * size + i] = 0;
      }
    }
  }
}

/** Sets each of a list of square blocks to the identity. */
export function setIdentities(G: Float32Array, size: number): void {
  G.fill(0);
  for (let row = 0; row < G.length / size; row++) G[row * size + (row % size)] = 1;
}
