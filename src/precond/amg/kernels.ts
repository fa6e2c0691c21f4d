import type { Kernel } from '../../support/team.js';

export { default as code } from './amg.wasm';

/** The exports of wasm/precond/amg.ts, where they are described. A matrix or a slab is the address of its record. */
export interface Kernels {
  recordBytes(): number;
  describe(
    M: number,
    rows: number,
    height: number,
    width: number,
    rowPtr: number,
    colIdx: number,
    values: number,
  ): void;
  setSlab(slab: number, first: number, end: number, step: number): void;
  scratchBytes(A: number, P: number, longest: number): number;
  transformBytes(M: number): number;
  gatherBytes(A: number): number;
  factorBytes(size: number): number;
  tentativeBytes(rows: number, width: number): number;
  truncateBytes(P: number): number;
  productBytes(columns: number): number;
  productPattern: Kernel<
    [slab: number, X: number, Y: number, columns: number, rowPtr: number, colIdx: number, scratch: number]
  >;
  gather: Kernel<
    [
      slab: number,
      rowPtr: number,
      colIdx: number,
      values: number,
      A: number,
      scale: number,
      nodeOf: number,
      places: number,
      scratch: number,
    ]
  >;
  factorCliques: Kernel<[slab: number, A: number, E: number, whole: number, mostRows: number, scratch: number]>;
  carry: Kernel<[slab: number, G: number, T: number, width: number]>;
  tentative: Kernel<
    [
      slab: number,
      members: number,
      size: number,
      width: number,
      B: number,
      T: number,
      R: number,
      mostRows: number,
      scratch: number,
    ]
  >;
  truncate: Kernel<[slab: number, P: number, Q: number, aggregates: number, R: number, scratch: number]>;
  smooth: Kernel<
    [slab: number, A: number, T: number, omega: number, members: number, columns: number, P: number, scratch: number]
  >;
  galerkin: Kernel<
    [slab: number, A: number, P: number, columns: number, reach: number, longest: number, C: number, scratch: number]
  >;
  transform: Kernel<[slab: number, M: number, F: number, G: number, scratch: number]>;
  mirror: Kernel<[slab: number, M: number]>;
  blockNorms: Kernel<[slab: number, M: number, norms: number]>;
  multiply: Kernel<[slab: number, M: number, x: number, y: number]>;
}
