import { multiplyBy } from '../sparse/scaling.js';
import { atOnce } from '../support/pacer.js';
import type { HostFactorisation } from './factorise.js';
import { type Block, Sweep } from './segment.js';

/** A⁻¹, from the factor of diag(scale)·A·diag(scale), for one vector at a time: with no pause, and no allocation. */
export class ScaledInverse {
  private readonly block: Block;
  private readonly position: Int32Array;
  /** The block's vector with its ghost rows. It is empty once the heap has moved. */
  private view: Float64Array = new Float64Array(0);

  constructor(
    readonly factorisation: HostFactorisation,
    readonly scale: Float64Array,
  ) {
    const [segment] = factorisation.L.segments;
    this.block = segment.allocate(1);
    this.position = segment.heap.i32(segment.fronts.position, scale.length).slice();
  }

  /** Sets x to the rows of A⁻¹b from `first` on. Where b is shorter than A, zeros follow it. x may be b. */
  apply(b: Float64Array, x: Float64Array, first = 0): void {
    const { block, position, scale } = this;
    const { L } = this.factorisation;
    if (L.segments.length > 1) {
      const whole = new Float64Array(L.size);
      whole.set(b);
      atOnce(L.apply([Sweep.divided, Sweep.backward], [multiplyBy(scale, whole)]));
      x.set(multiplyBy(scale, whole).subarray(first, first + x.length));
      return;
    }
    const segment = L.segments[0];
    if (this.view.length === 0) this.view = segment.heap.f64(block.x, (block.buffer - block.x) / 8);
    const y = this.view.fill(0, b.length < L.size ? 0 : L.size);
    for (let i = 0; i < b.length; i++) y[position[i]] = scale[i] * b[i];
    segment.sweepAtOnce(Sweep.divided, block);
    segment.sweepAtOnce(Sweep.backward, block);
    for (let i = 0; i < x.length; i++) x[i] = scale[first + i] * y[position[first + i]];
  }

  /** The logarithm of |det A|. */
  logDeterminant(): number {
    let log = this.scale.reduce((sum, scale) => sum - 2 * Math.log(scale), 0);
    for (const { pivots } of this.factorisation.L.segments) {
      for (let k = 0; k < pivots.length; k += 2) {
        const [a, b] = [pivots[k], pivots[k + 1]];
        if (b === 0) log += Math.log(Math.abs(a));
        else {
          k += 2;
          log += 2 * Math.log(Math.abs(b)) + Math.log(Math.abs(1 - (a / b) * (pivots[k] / b)));
        }
      }
    }
    return log;
  }
}
