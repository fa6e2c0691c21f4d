import type { BlockPattern } from '../../sparse/block-pattern.js';
import type { CsrMatrix } from '../../sparse/csr.js';
import type { Mesh } from './nodes.js';
import type { Blocks } from './pattern.js';
import type { GalerkinPatterns } from './products.js';
import type { Tentative } from './tentative.js';

/** The finest matrix: diag(scale)·A·diag(scale), or its negative. */
export interface Source extends Mesh {
  A: CsrMatrix;
  scale: Float64Array;
  negated: boolean;
}

/**
 * The arithmetic of the set-up, which the host and a device each supply. Patterns are given, and have sorted rows. `M`
 * is a matrix, and `Radius` stands for a number that a device keeps to itself.
 */
export interface Algebra<M extends Blocks, Radius> {
  gather(source: Source): Promise<M>;
  /**
   * Replaces A by GᵀAG and returns G. With Aᵢᵢ = LᵢLᵢᵀ its blocks are Lᵢ⁻ᵀ, so A's become identities. Block Jacobi is then
   * Richardson's iteration, and strengths do not depend on a node's axes or units. A 0 on the diagonal becomes 1.
   */
  normalise(A: M): Promise<M>;
  /** The Frobenius norm of each block, with the sign of its trace. Only this tells the host of a device's values. */
  norms(A: M): Promise<Float32Array>;
  /** The inverse of the part of A that lies within some disjoint cliques, made positive definite. */
  inverseWithin(A: M, cliques: BlockPattern): Promise<M>;
  /** The largest eigenvalue of A, or of its product with a definite `inverse`, from a few Lanczos steps: a little too low. */
  radius(A: M, inverse?: M): Promise<Radius>;
  /** (I − ωA)·G⁻¹T, where ω is `DAMPING` over the radius. */
  smooth(A: M, G: M, T: Tentative, pattern: BlockPattern, radius: Radius): Promise<M>;
  /** The blocks of P that are `kept`. The others are lumped into each row's own, so that P·T.coarse stays the same. */
  truncate(P: M, T: Tentative, kept: BlockPattern): Promise<M>;
  /** PᵀAP. */
  galerkin(A: M, P: M, patterns: GalerkinPatterns): Promise<M>;
  /** The transpose of a G. */
  transposed(G: M): M;
  /** A ← FᵀAG, for a block-diagonal F and G. With no F, A ← AG. */
  transform(A: M, F: M | undefined, G: M): Promise<void>;
  /** Says that these are not needed again. */
  release(...matrices: M[]): void;
}

export const DAMPING = 1.5;
export const LANCZOS_STEPS = 12;
/** Past this radius, the cube of an eigenvalue, which the next level may hold, is at the end of f32's range. */
export const LARGEST_RADIUS = 1e12;
