import type { Resource } from '../backend/backend.js';
import type { Pacer } from '../support/pacer.js';
import type { Factoriser, Pencil, ShiftedInverse } from './pencil.js';
import { holdMechanisms, mayHaveMechanisms } from './singular.js';

/** A shift, and how many eigenvalues lie below it. */
export interface Count {
  shift: number;
  below: number;
  certain: boolean;
}

/** A factor in f32 must keep further from an eigenvalue than one in f64. It tries these multiples of that distance. */
const FURTHER = [30, 1000];

/** Shifts that lie further from a value than `shift` does, on the same side. */
export const furtherFrom = (value: number, shift: number) => FURTHER.map((times) => value + times * (shift - value));

/** Counts a pencil's eigenvalues by the inertia of its factors (Sylvester's law), and holds the latest factor. */
export class Counter implements Resource {
  /** Ascending. */
  counts: Count[] = [];
  inverse?: ShiftedInverse;
  /** The size below which a value is as good as 0. */
  readonly tiny: number;
  /** How many factors the host has made. */
  hostFactors = 0;
  /** The zero pivots that no shift avoids. */
  nullity = 0;
  /** Whether the first factor has been looked at for mechanisms. */
  private screened = false;

  constructor(
    private readonly pencil: Pencil,
    private readonly pacer: Pacer,
    private readonly factoriser?: Factoriser,
  ) {
    this.tiny = 1e-14 * pencil.rowRatios.least;
  }

  /**
   * Factors at a shift, which moves in `direction` while it lies on an eigenvalue: by small steps, then ever larger.
   * Where the factoriser fails there, it is offered the `alternatives` before the host takes over.
   */
  async at(wanted: number, direction: 1 | -1, alternatives: number[] = []): Promise<Count> {
    const farthest = Math.max(this.pencil.rowRatios.least, Math.abs(wanted));
    let { inertia, shift } = await this.factorAt(wanted, alternatives);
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

  private async factorAt(shift: number, alternatives: number[] = []): Promise<ShiftedInverse> {
    const { pencil, pacer, factoriser } = this;
    this.dispose();
    if (factoriser)
      for (const tried of [shift, ...alternatives]) this.inverse ??= await pencil.factorBy(factoriser, tried, pacer);
    if (!this.inverse) this.hostFactors++;
    this.inverse ??= await pencil.factorAt(shift, pacer);
    if (this.screened || pencil.mechanisms > 0) return this.inverse;
    this.screened = true;
    if (!pencil.B || !(await mayHaveMechanisms(pencil, this.inverse, pacer))) return this.inverse;
    this.dispose();
    await holdMechanisms(pencil, pencil.B, pacer);
    return this.factorAt(shift);
  }
}
