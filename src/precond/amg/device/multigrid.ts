import type { Operator } from '../../../backend/backend.js';
import type { DeviceEntries } from '../../../backend/webgpu/entries.js';
import type { GpuBackend } from '../../../backend/webgpu/gpu-backend.js';
import type { StoredSystem } from '../../../sparse/scaled-system.js';
import { hasCode } from '../../../support/error.js';
import { LAST_LEVEL } from '../../../support/heuristics.js';
import type { Pacer } from '../../../support/pacer.js';
import type { Placement, Preconditioner, SetUpContext } from '../../preconditioner.js';
import type { Aggregates } from '../aggregation.js';
import { LARGEST_RADIUS } from '../algebra.js';
import { Coarsest } from '../coarsest.js';
import { type Finest, isAlike, lowestOf } from '../finest.js';
import { buildHierarchy, gridSizesOf } from '../hierarchy.js';
import { HostMultigrid } from '../host/multigrid.js';
import { type Limits, Workshop } from '../host/workshop.js';
import { type PlacedCycle, placeCycle } from '../placement.js';
import { nearlyZero } from '../unsuited.js';
import { DeviceAlgebra } from './algebra.js';
import { DeviceCoarsest } from './coarsest.js';
import { bytesOf, type DeviceMatrix, valuesOf } from './matrix.js';
import { devicePlacer } from './operators.js';
import { Recording } from './recording.js';

/** A hierarchy that stands on a device. */
interface Built extends Pick<PlacedCycle, 'transfers'> {
  recording: Recording;
  gridSizes: number[];
  last?: DeviceMatrix;
}

function negativeOf(A: Operator): Operator {
  return {
    async apply(x, y) {
      await A.apply(x, y);
      y.workspace.combine(y, [-1, y]);
    },
  };
}

/** A hierarchy that shaders make when it is placed. The host's takes over where it does not fit, or overflows. */
export class DeviceMultigrid implements Preconditioner {
  readonly keepsScales = true;
  advice?: string;
  private readonly held: number[];
  private built?: Built;
  private host?: HostMultigrid;
  /** The host's copy of the last level, until the next refresh. */
  private coarsest?: Coarsest;

  constructor(
    private finest: Finest,
    private readonly kept: Aggregates[],
    private readonly limits: Omit<Limits, 'pacer'>,
    private readonly frames?: SetUpContext['frames'],
  ) {
    this.held = frames ? [] : finest.held;
  }

  get gridSizes(): number[] | undefined {
    return (this.built ?? this.host)?.gridSizes;
  }

  async on(placement: Placement): Promise<Operator> {
    const { backend, pacer } = placement;
    this.built = undefined;
    this.forgetCoarsest();
    const entries = this.host ? undefined : await placement.entries?.();
    if (entries) {
      const recording = new Recording(backend as GpuBackend, pacer);
      try {
        return await this.build(recording, entries, placement);
      } catch (error) {
        if (!hasCode(error, 'gpu-limit', 'zero-pivot')) throw error;
        recording.dispose();
        this.advice = `The host set multigrid up. ${error.message} ${this.advice ?? ''}`.trim();
      }
    }
    this.host ??= await HostMultigrid.create(this.finest, this.kept, { ...this.limits, pacer });
    return this.host.on(placement);
  }

  /** A refresh can neither change the sign, nor bring rows into the coarse levels. */
  suits({ unscaled }: StoredSystem): boolean {
    return isAlike(unscaled, this.finest, this.held);
  }

  follow({ unscaled, column }: StoredSystem): void {
    this.finest = { ...this.finest, A: unscaled, scale: column };
  }

  lowestModes(count: number, pacer: Pacer): Promise<Float64Array[]> {
    return (
      this.host?.lowestModes(count, pacer) ?? lowestOf(this.finest, count, (rest) => this.coarseModes(rest, pacer))
    );
  }

  dispose(): void {
    this.forgetCoarsest();
    this.host?.dispose();
  }

  private async build(
    recording: Recording,
    entries: DeviceEntries,
    { A, definite, pacer }: Placement,
  ): Promise<Operator> {
    const { finest, kept, held, limits, frames } = this;
    const isDefinite = definite !== 'no';
    const coarsest = new DeviceCoarsest(recording, finest.A, limits.threads);
    const coarsening = {
      ...{ kept, held, takesAll: frames !== undefined },
      lastRows: frames === 'semidefinite' ? LAST_LEVEL.semidefiniteFrames : undefined,
      endsAt: isDefinite || frames ? undefined : coarsest.affords.bind(coarsest),
    };
    const hierarchy = await Workshop.lend({ ...limits, pacer }, (workshop) =>
      buildHierarchy(new DeviceAlgebra(recording, entries), workshop, finest, coarsening),
    );
    const last = hierarchy.levels.at(-1)?.coarse?.A;
    const rounded = A.rounded ?? A;
    const ends = {
      first: finest.negated ? negativeOf(rounded) : rounded,
      last: last && (await coarsest.inverse(last, isDefinite, frames === 'semidefinite')),
    };
    const { apply, transfers } = await placeCycle(hierarchy, ends, devicePlacer(recording, A, finest.negated ? -1 : 1));
    if (!(await recording.readNumbers()).every((number) => number < LARGEST_RADIUS)) throw nearlyZero();
    this.built = { recording, transfers, last, gridSizes: gridSizesOf(hierarchy) };
    return {
      apply,
      refresh: () => {
        this.forgetCoarsest();
        recording.replay();
      },
    };
  }

  /** The host finds the last level's modes, and the device prolongs them. */
  private async coarseModes(count: number, pacer: Pacer): Promise<Float64Array[]> {
    if (!this.built?.last) return [];
    const { recording, last, transfers, gridSizes } = this.built;
    const { backend } = recording;
    if (!this.coarsest) {
      const values = await backend.commands.read(valuesOf(recording, last), bytesOf(last), (floats) => floats.slice());
      this.coarsest = await Coarsest.create({ ...last, values }, { ...this.limits, pacer });
    }
    const coarse = await this.coarsest.lowestModes(count, pacer);
    const space = backend.workspace(backend.width);
    try {
      const vectors = gridSizes.map((rows) => space.vector(rows));
      const reads: Promise<Float64Array[]>[] = [];
      for (let first = 0; first < coarse.length; first += space.lanes) {
        space.write(vectors[transfers.length], coarse.slice(first, first + space.lanes));
        for (let depth = transfers.length; depth > 0; depth--)
          await transfers[depth - 1].prolong.apply(vectors[depth], vectors[depth - 1]);
        reads.push(space.read(vectors[0]));
      }
      return (await pacer.race(Promise.all(reads))).flat().slice(0, coarse.length);
    } finally {
      space.dispose();
    }
  }

  private forgetCoarsest(): void {
    this.coarsest?.dispose();
    this.coarsest = undefined;
  }
}
