// If x holds the positions of a solid's nodes, the three rotations eₖ × x have no strain. For any x, the sum of their
// energies is xᵀLx, where Lᵢⱼ = tr(Kᵢⱼ)·I − Kᵢⱼᵀ. The traces alone make a scalar Laplacian G.
import type { CsrMatrix } from '../../sparse/csr.js';
import type { Pacer } from '../../support/pacer.js';
import type { BlockMatrix } from './blocks.js';

/** A node is next to a support if a translation leaves a force of this share of its diagonal entry. */
const SUPPORTED = 0.05;
/** G's diagonal is raised by this share, so that it is regular in f32. */
const SHIFT = 1e-6;
/** Nodes between looks at the clock, less one. */
const SLICE = 1023;

function isSupported({ rowPtr, colIdx, values }: BlockMatrix, i: number): boolean {
  const own = 9 * colIdx.indexOf(i, rowPtr[i]);
  for (let k = 0; k < 9; k++) {
    let force = 0;
    for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) force += values[9 * p + k];
    if (!(Math.abs(force) < SUPPORTED * values[own + 4 * Math.floor(k / 3)])) return true;
  }
  return false;
}

/** Turns the block of K at `at` into L's, and returns G's entry. A spring has the same in all directions. */
function convert(values: Float32Array, at: number, isSpring: boolean): number {
  let trace = values[at] + values[at + 4] + values[at + 8];
  if (isSpring) {
    trace = -Math.hypot(...values.subarray(at, at + 9));
    values.fill(0, at, at + 9);
  }
  for (let a = 0; a < 3; a++) {
    values[at + 4 * a] = trace - values[at + 4 * a];
    for (let b = 0; b < a; b++) {
      const below = values[at + 3 * a + b];
      values[at + 3 * a + b] = -values[at + 3 * b + a];
      values[at + 3 * b + a] = -below;
    }
  }
  return trace;
}

/**
 * Replaces K, in blocks of 3 × 3, by L, and returns G. The diagonal is made anew so that each row sums to 0, which
 * undoes the supports and most of a mass. Elements at a support have lost nodes, and what is left of them may be
 * indefinite, so springs take its place.
 */
export async function toEnergies(K: BlockMatrix, pacer: Pacer): Promise<CsrMatrix> {
  const { rows, rowPtr, colIdx, values } = K;
  const [supported, blocks] = [new Uint8Array(rows), { ...K, rowPtr, colIdx, values }];
  for (let i = 0; i < rows; i++) {
    supported[i] = +isSupported(blocks, i);
    if ((i & SLICE) === 0) await pacer.breathe();
  }
  const traces = new Float64Array(colIdx.length);
  const sums = new Float64Array(9);
  for (let i = 0; i < rows; i++) {
    const own = colIdx.indexOf(i, rowPtr[i]);
    for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
      if (p === own) continue;
      traces[p] = convert(values, 9 * p, supported[i] + supported[colIdx[p]] === 2);
      traces[own] -= (1 + SHIFT) * traces[p];
      for (let k = 0; k < 9; k++) sums[k] -= values[9 * p + k];
    }
    traces[own] ||= Number.EPSILON;
    values.set(sums, 9 * own);
    sums.fill(0);
    if ((i & SLICE) === 0) await pacer.breathe();
  }
  return { rows, cols: rows, rowPtr: rowPtr.slice(), colIdx: colIdx.slice(), values: traces };
}
