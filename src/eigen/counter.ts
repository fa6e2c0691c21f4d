import type { Resource } from '../backend/backend.js';
import type { Pacer } from '../support/pacer.js';
import type { Pencil, ShiftedInverse } from './pencil.js';
import { holdMechanisms, mayHaveMechanisms } from './singular.js';

/** A shift, and how many eigenvalues lie below it. */
export interface Count {
  shift: number;
  below: number;
  certain: boolean;
}

/** Counts a pencil's eigenvalues by the inertia of its factors (Sylvester's law), and holds the latest factor. */
export class Counter implements Resource {
  /** Ascending. */
  counts: Count[] = [];
  inverse?: ShiftedInverse;
  /** The size below which a value is as good as 0. */
  readonly tiny: number;
  /** How many are held by springs. The first factor tells. */
  mechanisms?: number;
  /** The zero pivots that no shift avoids. */
  private nullity = 0;

  constructor(
    private readonly pencil: Pencil,
    private readonly pacer: Pacer,
  ) {
    this.tiny = 1e-14 * pencil.rowRatios.least;
  }

  /** Factors at a shift, which moves in `direction` while it lies on an eigenvalue: by small steps, then ever larger. */
  async at(wanted: number, direction: 1 | -1): Promise<Count> {
    const farthest = Math.max(this.pencil.rowRatios.least, Math.abs(wanted));
    let { inertia, shift } = await this.factorAt(wanted);
    let step = Math.max(1e-11 * Math.abs(wanted), this.tiny);
    for (let growth = 4; inertia.zero > this.nullity; step *= growth, growth *= 1.5) {
      if (step > farthest) this.nullity = inertia.zero;
      ({ inertia, shift } = await this.factorAt(step > farthest ? wanted : wanted + direction * step));
    }
    const count = { shift, below: inertia.negative, certain: inertia.certain && inertia.zero === 0 };
    this.counts = [...this.counts, count].sort((a, b) => a.shift - b.shift);
    return count;
  }

  /** The middle in magnitude. An infinite end stands for the largest row ratio, or for a stride past the other end. */
  halfway(a: Count, b: Count): number {
    const { tiny } = this;
    const [from, to, far] = [a.shift, b.shift, this.pencil.rowRatios.most].map((at) => Math.asinh(at / tiny));
    if (to === Infinity) return tiny * Math.sinh(Math.max((from + far) / 2, from + 4));
    return tiny * Math.sinh(from === -Infinity ? Math.min((to - far) / 2, to - 4) : (from + to) / 2);
  }

  forget(doubtful: (count: Count) => boolean): void {
    this.counts = this.counts.filter((count) => !doubtful(count));
  }

  /** Frees the latest factor. The counts remain. */
  dispose(): void {
    this.inverse?.dispose();
    this.inverse = undefined;
  }

  private async factorAt(shift: number): Promise<ShiftedInverse> {
    const { pencil, pacer } = this;
    this.dispose();
    this.inverse = await pencil.factorAt(shift, pacer);
    if (this.mechanisms !== undefined) return this.inverse;
    this.mechanisms = 0;
    if (!pencil.B || !(await mayHaveMechanisms(pencil, this.inverse, pacer))) return this.inverse;
    this.dispose();
    this.mechanisms = await holdMechanisms(pencil, pencil.B, pacer);
    return this.factorAt(shift);
  }
}
