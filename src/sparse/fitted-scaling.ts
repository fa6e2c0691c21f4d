// Scales that bring all of a symmetric matrix's couplings near 1, by least squares in their logarithms (Curtis and Reid,
// 1972). Each step commutes with a diagonal scaling, so that A and D·A·D come to the same matrix, converged or not.
import type { Steps } from '../support/pacer.js';
import { type CsrMatrix, diagonal as diagonalOf } from './csr.js';
import { equilibrateGeneral, multiplyBy, scaleMatrix } from './scaling.js';

/** The Gauss–Seidel sweeps that even out what a spanning tree leaves. */
const SWEEPS = 10;
/** The logarithm of the largest scale. */
const MOST = Math.log(1e150);

class Fit {
  /** The logarithms of the scales. */
  readonly x: Float64Array;
  /** Those of the entries' magnitudes, and of the diagonal's. */
  private readonly logs: Float64Array;
  private readonly diagonal: Float64Array;
  /** 1 and −1 in turn down a spanning tree; 0 for a row that is in none yet. */
  private readonly side: Int8Array;

  constructor(private readonly A: CsrMatrix) {
    [this.logs, this.diagonal] = [A.values, diagonalOf(A)].map((all) => all.map((entry) => Math.log(Math.abs(entry))));
    [this.x, this.side] = [new Float64Array(A.rows), new Int8Array(A.rows)];
  }

  /** Makes the couplings 1 along a spanning tree of the root's component, unless that has been done. */
  span(root: number): void {
    const { x, side } = this;
    if (side[root] !== 0) return;
    side[root] = 1;
    const rows = [root];
    for (const i of rows) {
      this.eachCoupling(i, (j, log) => {
        if (side[j] !== 0) return;
        [side[j], x[j]] = [-side[i], -log - x[i]];
        rows.push(j);
      });
    }
    const tilt = this.tiltOf(rows);
    for (const i of rows) x[i] += side[i] * tilt;
  }

  /** Makes the geometric mean of row i's couplings 1. */
  relax(i: number): void {
    let [sum, count] = [0, 0];
    this.eachCoupling(i, (j, log) => {
      sum += log + this.x[j];
      count++;
    });
    if (count > 0) this.x[i] = -sum / count;
  }

  /** A tree lets one side rise as the other falls. Couplings within a side settle how far, or else the diagonal does. */
  private tiltOf(rows: number[]): number {
    const { x, side, diagonal } = this;
    let [sum, count] = [0, 0];
    const largest = [-Infinity, -Infinity];
    for (const i of rows) {
      const k = side[i] > 0 ? 0 : 1;
      largest[k] = Math.max(largest[k], diagonal[i] + 2 * x[i]);
      this.eachCoupling(i, (j, log) => {
        if (side[j] !== side[i]) return;
        sum += side[i] * (log + x[i] + x[j]);
        count++;
      });
    }
    if (count > 0) return -sum / (2 * count);
    const tilts = [-largest[0] / 2, largest[1] / 2].filter(Number.isFinite);
    return tilts.reduce((mean, tilt) => mean + tilt / tilts.length, 0);
  }

  private eachCoupling(i: number, visit: (j: number, log: number) => void): void {
    const { rowPtr, colIdx, values } = this.A;
    for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
      if (colIdx[p] !== i && values[p] !== 0) visit(colIdx[p], this.logs[p]);
    }
  }
}

/** The fitted scales, adjusted so that each row has a max-norm near 1. There are none if they are out of range. */
export function* fittedScales(A: CsrMatrix): Steps<Float64Array | undefined> {
  const fit = new Fit(A);
  for (let i = 0; i < A.rows; i++) fit.span(i);
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    yield;
    for (let i = 0; i < A.rows; i++) fit.relax(i);
  }
  if (fit.x.some((log) => !(Math.abs(log) < MOST))) return undefined;
  const s = fit.x.map(Math.exp);
  return multiplyBy(equilibrateGeneral(scaleMatrix(A, s, s)).row, s);
}
