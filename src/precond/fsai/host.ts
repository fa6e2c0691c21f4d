// The values of G on the host. shaders/fsai/rows.wgsl takes the same steps.
import { find, transpose } from '../../sparse/csr.js';
import type { StoredSystem } from '../../sparse/scaled-system.js';
import type { Pacer } from '../../support/pacer.js';
import { inTurn } from '../in-turn.js';
import type { Preconditioner } from '../preconditioner.js';
import type { Blocks } from './blocks.js';

/** A pivot is replaced if it is below this share of the numbers that made it, or so small that G might overflow f32. */
const TINY = 1e-12;
const SMALLEST = 1e-30;

/** LDLᵀ of one small block after another, without pivoting. */
class BlockFactor {
  /** Row r of L begins at r·(r + 1)/2, and ends with 1/dᵣ. */
  private readonly L: Float64Array;
  /** The present row of LD while factoring, and then the last row of L⁻¹. */
  readonly work: Float64Array;
  /** Whether the latest pivot was replaced. */
  replaced = false;

  constructor(
    private readonly system: StoredSystem,
    largest: number,
  ) {
    this.L = new Float64Array((largest * (largest + 1)) / 2);
    this.work = new Float64Array(largest);
  }

  /** Factors the block on these rows, leaves the last row of L⁻¹ in `work`, and returns the last pivot. */
  solve(members: Int32Array): number {
    const { L, work } = this;
    const last = members.length - 1;
    let pivot = 1;
    for (let r = 0; r <= last; r++) pivot = this.eliminate(members, r);
    work.fill(0)[last] = 1;
    for (let r = last; r > 0; r--) for (let c = 0, at = (r * (r + 1)) / 2; c < r; c++) work[c] -= L[at + c] * work[r];
    return pivot;
  }

  private eliminate(members: Int32Array, r: number): number {
    const { L, work } = this;
    const { unscaled: A, row, column } = this.system;
    const i = members[r];
    const own = (r * (r + 1)) / 2;
    let size = 0;
    for (let c = 0, at = 0; c <= r; at += ++c) {
      const p = find(A, i, members[c]);
      let sum = p < 0 ? 0 : row[i] * A.values[p] * column[members[c]];
      size = Math.max(size, Math.abs(sum));
      for (let k = 0; k < c; k++) sum -= work[k] * L[at + k];
      work[c] = sum;
      if (c === r) break;
      L[own + c] = sum * L[at + c];
      size = Math.max(size, Math.abs(sum * L[own + c]));
    }
    this.replaced = !(Math.abs(work[r]) > Math.max(TINY * size, SMALLEST));
    const pivot = !this.replaced ? work[r] : size > SMALLEST ? size : 1;
    L[own + r] = 1 / pivot;
    return pivot;
  }
}

export async function fsaiOnHost(system: StoredSystem, blocks: Blocks, pacer: Pacer): Promise<Preconditioner> {
  const { rowPtr, colIdx, largest } = blocks;
  const n = system.unscaled.rows;
  const factor = new BlockFactor(system, largest);
  const values = new Float64Array(colIdx.length);
  const signs = new Float64Array(n);
  const summary = { entries: colIdx.length - n, complete: false, negativePivots: 0, replacedPivots: 0 };
  for (let i = 0; i < n; i++) {
    const pivot = factor.solve(colIdx.subarray(rowPtr[i], rowPtr[i + 1]));
    const scale = 1 / Math.sqrt(Math.abs(pivot));
    // Rounded here, G and Gᵀ stay each other's transpose whether or not a layout rounds them.
    for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) values[p] = Math.fround(scale * factor.work[p - rowPtr[i]]);
    signs[i] = Math.sign(pivot);
    if (pivot < 0) summary.negativePivots++;
    if (factor.replaced) summary.replacedPivots++;
    if (i % 64 === 0 && pacer.due()) await pacer.pause();
  }
  const upper = transpose({ rows: n, cols: n, rowPtr, colIdx, values });
  return {
    summary,
    async on({ backend, definite, pacer: placing }) {
      const signed = definite === 'no' ? upper.values.map((value, p) => value * signs[upper.colIdx[p]]) : upper.values;
      const first = await backend.matrix(transpose(upper), { single: true }, placing);
      return inTurn(first, await backend.matrix({ ...upper, values: signed }, { single: true }, placing));
    },
  };
}
