// A plan's operators where shaders derive them from the device's own copy of A, so that new values need no new set-up.
import type { Operator } from '../backend/backend.js';
import type { DeviceEntries } from '../backend/webgpu/entries.js';
import type { GpuBackend } from '../backend/webgpu/gpu-backend.js';
import { powerOfTwoNear } from '../dense/powers.js';
import { scale } from '../dense/vector.js';
import type { Placement, Preconditioner } from '../precond/preconditioner.js';
import { onPattern } from '../sparse/pattern.js';
import { sampleRows } from '../sparse/sample.js';
import type { StoredSystem } from '../sparse/scaled-system.js';
import { SCALES_DRIFT } from '../support/heuristics.js';
import type { Pacer } from '../support/pacer.js';

/** The earlier scales, times the one factor that brings them nearest to those of `system`; nothing if that is far. */
function onScalesOf(earlier: StoredSystem, system: StoredSystem): StoredSystem | undefined {
  let [low, high] = [Infinity, 0];
  for (let i = 0; i < system.row.length; i++) {
    const ratio = system.row[i] / earlier.row[i];
    [low, high] = [Math.min(low, ratio), Math.max(high, ratio)];
  }
  if (!(high <= SCALES_DRIFT * low)) return undefined;
  const factor = powerOfTwoNear(Math.sqrt(low) * Math.sqrt(high));
  const row = scale(factor, earlier.row.slice());
  return { ...system, row, column: row, uniform: earlier.uniform && earlier.uniform * factor * factor };
}

export class DeviceSetUp {
  private constructor(
    private system: StoredSystem,
    private readonly entries: DeviceEntries,
    private readonly preconditioner: Preconditioner,
    readonly A: Operator,
    readonly T: Operator | undefined,
  ) {}

  /** `byValues` gives A the layout that its values allow. It may be smaller, as for a stencil, but cannot follow them. */
  static async create(
    system: StoredSystem,
    preconditioner: Preconditioner,
    { backend, definite, pacer }: Omit<Placement, 'A'>,
    byValues?: () => Promise<Operator>,
  ): Promise<DeviceSetUp> {
    const { unscaled } = system;
    // The rows of a mesh's nodes are never stencils, and a shader lays them out far sooner than the host.
    const placeOwn = sampleRows(unscaled).rowsOfNode < 1.5 ? byValues : undefined;
    const entries = (backend as GpuBackend).entries(unscaled, { single: placeOwn !== undefined });
    await entries.write(unscaled, system.uniform === 1 ? undefined : system, pacer);
    const A = await (placeOwn?.() ?? backend.matrix(unscaled, { entries }, pacer));
    const T = await preconditioner.on({ backend, A, entries: async () => entries, definite, pacer });
    return new DeviceSetUp(system, entries, preconditioner, A, T);
  }

  /** Takes the values of another system in place, and returns it as it is now scaled; nothing if that cannot be done. */
  async follow(next: StoredSystem, pacer: Pacer): Promise<StoredSystem | undefined> {
    const { entries, A, T } = this;
    if (!A.refresh || (T && !T.refresh) || next.symmetric !== this.system.symmetric) return undefined;
    const system = this.preconditioner.keepsScales ? onScalesOf(this.system, next) : next;
    const values = system && onPattern(system.unscaled, entries.pattern);
    if (!values || this.preconditioner.suits?.(system) === false) return undefined;
    await entries.write(values, system.uniform === 1 ? undefined : system, pacer);
    A.refresh();
    T?.refresh?.();
    this.preconditioner.follow?.(system);
    this.system = system;
    return system;
  }
}
