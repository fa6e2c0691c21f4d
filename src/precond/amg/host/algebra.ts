import type { BlockPattern } from '../../../sparse/block-pattern.js';
import { slicesOf } from '../../../sparse/stream.js';
import { type Algebra, DAMPING, type Source } from '../algebra.js';
import { diagonalPattern, longestRow, transposed } from '../pattern.js';
import type { GalerkinPatterns } from '../products.js';
import type { Tentative } from '../tentative.js';
import { radiusOf } from './radius.js';
import type { HeapMatrix, Workshop } from './workshop.js';

/** The set-up's arithmetic in WebAssembly, on the host's threads. */
export class HostAlgebra implements Algebra<HeapMatrix, number> {
  constructor(private readonly workshop: Workshop) {}

  async gather({ A, scale, nodes: { size, places }, pattern, negated }: Source): Promise<HeapMatrix> {
    const { workshop } = this;
    const { heap, kernels } = workshop;
    const blocks = workshop.create(pattern, size);
    const scratch = workshop.scratch(kernels.gatherBytes(blocks.record));
    const nodeOf = places.map((place) => place / size);
    const args = [heap.copy(scale), heap.copy(nodeOf), heap.copy(places), scratch] as const;
    for (const [from, to, ...arrays] of slicesOf(A, heap)) {
      await workshop.overSlab(kernels.gather, from, to, ...arrays, blocks.record, ...args);
    }
    workshop.free(...args);
    if (negated) for (let { values } = blocks, k = 0; k < values.length; k++) values[k] *= -1;
    return blocks;
  }

  async normalise(A: HeapMatrix): Promise<HeapMatrix> {
    const G = await this.factorWithin(A, diagonalPattern(A.rows), false);
    await this.transform(A, G, G);
    return G;
  }

  async norms(A: HeapMatrix): Promise<Float32Array> {
    const { workshop } = this;
    const address = workshop.allocate(A.colIdx.length);
    await workshop.overRows(workshop.kernels.blockNorms, A.rows, A.work, A.record, address);
    const norms = workshop.heap.f32(address, A.colIdx.length).slice();
    workshop.free(address);
    return norms;
  }

  inverseWithin(A: HeapMatrix, cliques: BlockPattern): Promise<HeapMatrix> {
    return this.factorWithin(A, cliques, true);
  }

  radius(A: HeapMatrix, inverse?: HeapMatrix): Promise<number> {
    return radiusOf(this.workshop, A, inverse);
  }

  async smooth(A: HeapMatrix, G: HeapMatrix, T: Tentative, pattern: BlockPattern, radius: number): Promise<HeapMatrix> {
    const { workshop } = this;
    const { heap, kernels } = workshop;
    const P = workshop.create(pattern, A.height, T.coarse.width);
    const [members, columns] = [workshop.create(T.members), workshop.create(transposed(pattern))];
    const [blocks, omega] = [heap.copy(T.blocks), heap.copy(Float32Array.of(DAMPING / radius))];
    const scratch = workshop.scratch(kernels.scratchBytes(A.record, P.record, 0));
    await workshop.overRows(kernels.carry, A.rows, P.work, G.record, blocks, P.width);
    const args = [A.record, blocks, omega, members.record, columns.record, P.record, scratch] as const;
    await workshop.overRows(kernels.smooth, P.cols, A.work, ...args);
    workshop.free(members, columns, blocks, omega, scratch);
    return P;
  }

  async truncate(P: HeapMatrix, T: Tentative, kept: BlockPattern): Promise<HeapMatrix> {
    const { workshop } = this;
    const { heap, kernels } = workshop;
    const Q = workshop.create(kept, P.height, P.width);
    const scratch = workshop.scratch(kernels.truncateBytes(P.record));
    const args = [heap.copy(T.aggregates.of), heap.copy(T.coarse.values), scratch] as const;
    await workshop.overRows(kernels.truncate, P.rows, P.width * P.work, P.record, Q.record, ...args);
    workshop.free(...args);
    return Q;
  }

  async galerkin(A: HeapMatrix, P: HeapMatrix, patterns: GalerkinPatterns): Promise<HeapMatrix> {
    const { workshop } = this;
    const { kernels } = workshop;
    const [columns, reach] = [workshop.create(patterns.columns), workshop.create(patterns.reach)];
    const C = workshop.create(patterns.coarse, P.width);
    const longest = longestRow(reach);
    const scratch = workshop.scratch(kernels.scratchBytes(A.record, P.record, longest));
    const args = [A.record, P.record, columns.record, reach.record, longest, C.record, scratch] as const;
    await workshop.overRows(kernels.galerkin, C.rows, A.work, ...args);
    workshop.free(columns, reach, scratch);
    await this.mirror(C);
    return C;
  }

  transposed(G: HeapMatrix): HeapMatrix {
    const size = G.height;
    const result = this.workshop.create(G, size);
    const [from, to] = [G.values, result.values];
    for (let at = 0; at < from.length; at += size * size) {
      for (let i = 0; i < size; i++) for (let j = 0; j < size; j++) to[at + i * size + j] = from[at + j * size + i];
    }
    return result;
  }

  async transform(A: HeapMatrix, F: HeapMatrix | undefined, G: HeapMatrix): Promise<void> {
    const { workshop } = this;
    const left = F ?? this.identity(A.rows, A.height);
    const scratch = workshop.scratch(workshop.kernels.transformBytes(A.record));
    await workshop.overRows(workshop.kernels.transform, A.rows, A.work, A.record, left.address, G.address, scratch);
    workshop.free(scratch, ...(F ? [] : [left]));
  }

  release(...matrices: HeapMatrix[]): void {
    this.workshop.free(...matrices);
  }

  /** Makes A exactly symmetric, from its lower triangle. */
  mirror(A: HeapMatrix): Promise<void> {
    return this.workshop.overRows(this.workshop.kernels.mirror, A.rows, A.work, A.record);
  }

  private identity(count: number, size: number): HeapMatrix {
    const I = this.workshop.create(diagonalPattern(count), size);
    for (let { values } = I, row = 0; row < count * size; row++) values[row * size + (row % size)] = 1;
    return I;
  }

  /** With LLᵀ for A within each clique: L⁻ᵀ, or the `whole` inverse. */
  private async factorWithin(A: HeapMatrix, cliques: BlockPattern, whole: boolean): Promise<HeapMatrix> {
    const { workshop } = this;
    const E = workshop.create(cliques, A.height);
    const mostRows = longestRow(cliques) * A.height;
    const scratch = workshop.scratch(workshop.kernels.factorBytes(mostRows));
    const args = [A.record, E.record, Number(whole), mostRows, scratch] as const;
    await workshop.overRows(workshop.kernels.factorCliques, A.rows, mostRows * E.work, ...args);
    workshop.free(scratch);
    return E;
  }
}
