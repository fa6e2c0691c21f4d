// If x holds the positions of a solid's nodes, the three rotations eₖ × x have no strain. For any x, the sum of their
// energies is xᵀLx, where Lᵢⱼ = tr(Kᵢⱼ)·I − Kᵢⱼᵀ. The traces alone make a scalar Laplacian G.
import { type CsrMatrix, find } from '../../sparse/csr.js';
import type { Pacer } from '../../support/pacer.js';
import type { BlockMatrix } from './blocks.js';

/** A node is next to a support if a translation leaves a force of this share of its diagonal entry. */
const SUPPORTED = 0.05;
/** G's diagonal is raised by this share, so that it is regular in f32. */
const SHIFT = 1e-6;
/** Nodes between looks at the clock, less one. */
const SLICE = 1023;

/** The sum of the blocks in row i, which is the force of each translation. */
function sumBlocks({ rowPtr, values }: BlockMatrix, i: number, sums: Float64Array): void {
  for (let k = 0, end = 9 * rowPtr[i + 1]; k < 9; k += 3) {
    let [first, second, third] = [0, 0, 0];
    for (let at = 9 * rowPtr[i] + k; at < end; at += 9) {
      first += values[at];
      second += values[at + 1];
      third += values[at + 2];
    }
    sums[k] = first;
    sums[k + 1] = second;
    sums[k + 2] = third;
  }
}

function isSupported(K: BlockMatrix, i: number, forces: Float64Array): boolean {
  const own = 9 * find(K, i, i);
  sumBlocks(K, i, forces);
  for (let k = 0; k < 9; k++)
    if (!(Math.abs(forces[k]) < SUPPORTED * K.values[own + 4 * Math.floor(k / 3)])) return true;
  return false;
}

/** Exchanges two numbers, and changes their signs. */
function exchange(values: Float32Array, p: number, q: number): void {
  const first = values[p];
  values[p] = -values[q];
  values[q] = -first;
}

/** Turns the block of K at `at` into L's, and returns G's entry. A spring has the same in all directions. */
function convert(values: Float32Array, at: number, isSpring: boolean): number {
  let trace = values[at] + values[at + 4] + values[at + 8];
  if (isSpring) {
    trace = -Math.hypot(...values.subarray(at, at + 9));
    values.fill(0, at, at + 9);
  }
  values[at] = trace - values[at];
  values[at + 4] = trace - values[at + 4];
  values[at + 8] = trace - values[at + 8];
  exchange(values, at + 1, at + 3);
  exchange(values, at + 2, at + 6);
  exchange(values, at + 5, at + 7);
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
  const [traces, sums] = [new Float64Array(colIdx.length), new Float64Array(9)];
  const convertRow = (i: number) => {
    const own = find(blocks, i, i);
    let sum = 0;
    for (let p = rowPtr[i], end = rowPtr[i + 1]; p < end; p++) {
      if (p === own) continue;
      traces[p] = convert(values, 9 * p, supported[i] + supported[colIdx[p]] === 2);
      sum += traces[p];
    }
    traces[own] = -(1 + SHIFT) * sum || Number.EPSILON;
    for (let k = 0; k < 9; k++) values[9 * own + k] = 0;
    sumBlocks(blocks, i, sums);
    for (let k = 0; k < 9; k++) values[9 * own + k] = -sums[k];
  };
  for (let i = 0; i < rows; i++) {
    supported[i] = +isSupported(blocks, i, sums);
    if ((i & SLICE) === 0) await pacer.breathe();
  }
  for (let i = 0; i < rows; i++) {
    convertRow(i);
    if ((i & SLICE) === 0) await pacer.breathe();
  }
  return { rows, cols: rows, rowPtr, colIdx, values: traces };
}
