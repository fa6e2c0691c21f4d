import type { Operator } from '../backend/backend.js';
import type { GpuBackend } from '../backend/webgpu/gpu-backend.js';
import type { Geometry } from '../sparse/geometry.js';
import { SolverError } from '../support/error.js';
import { Pacer } from '../support/pacer.js';
import { bind, capture } from './capture.js';
import { groupsOver, KERNELS, launch } from './kernels.js';
import type { Accepted } from './matrix.js';
import type { Span } from './ports.js';
import { PRECONDITIONERS } from './preconditioners.js';
import type { Scaling } from './scaling.js';
import type { Step } from './steps.js';
import type { DeviceMethod, DevicePreconditioner } from './types.js';

const WHAT = 'A matrix whose rows are unsorted, or repeat a column,';

/** A stored matrix and its preconditioner on the device. */
export interface Stored {
  A: Operator;
  T?: Operator;
  /** Where new values go, how many they are, and the steps that follow. */
  update: { spans: Span[]; words: number; steps: Step[] };
}

interface Wishes {
  method: DeviceMethod;
  preconditioner: DevicePreconditioner;
  geometry: Geometry;
}

/** Where values in the caller's order go, and what then queues their way into `values`. */
function gathering(backend: GpuBackend, { starts, sources }: NonNullable<Accepted['origins']>, values: GPUBuffer) {
  const { session } = backend.commands;
  const tables = [starts, sources].map((words) => {
    const buffer = session.storage(words.byteLength, WHAT);
    session.write(buffer, 0, words);
    return buffer;
  });
  const buffer = session.storage(sources.byteLength, WHAT);
  const count = starts.length - 1;
  return {
    spans: [{ buffer, first: 0, words: sources.length }],
    queue: () => launch(backend, KERNELS.gather, groupsOver(backend, count), [...tables, buffer, values], [count]),
  };
}

export async function place(
  backend: GpuBackend,
  scaling: Scaling,
  accepted: Accepted,
  wishes: Wishes,
): Promise<Stored> {
  const { A: unscaled, origins } = accepted;
  const { method, preconditioner, geometry } = wishes;
  const pacer = new Pacer();
  const loaded = preconditioner === 'none' ? undefined : await PRECONDITIONERS[preconditioner](unscaled);
  // Scales of their own would precondition the rows; and multigrid's near null space holds for the first scales only.
  const evenly = preconditioner === 'none' || preconditioner === 'amg';
  const entries = backend.entries(unscaled, { single: true });
  await entries.write(unscaled, undefined, pacer);
  scaling.scale(entries, evenly);
  const A = await backend.product(entries, backend.n, pacer);

  let T: Operator | undefined;
  if (loaded) {
    const { recipe, symbolic } = loaded;
    const row = await scaling.read();
    const system = { unscaled, row, column: row, symmetric: true, uniform: evenly ? row[0] ** 2 : undefined };
    const frames = method === 'cg' ? 'semidefinite' : 'any';
    const definite = method === 'minres' ? 'required' : 'no';
    const made = await recipe.setUp(system, { symbolic, geometry, onDevice: true, frames, threads: 1, pacer });
    try {
      T = await made.on({ backend, A, entries: async () => entries, definite, pacer });
    } finally {
      made.dispose?.();
    }
    if (!T?.refresh) {
      const fault = `The preconditioner ${preconditioner} cannot be set up on this device for this matrix.`;
      throw new SolverError('gpu-limit', `${fault} Use another, or a device with higher limits.`);
    }
  }

  const gather = origins && gathering(backend, origins, entries.ranges[0].high);
  const commands = await capture(backend, () => {
    gather?.queue();
    scaling.scale(entries, evenly);
    A.refresh();
    T?.refresh?.();
  });
  const spans =
    gather?.spans ??
    entries.ranges.map(({ high, firstEntry, endEntry }) => ({
      buffer: high,
      first: firstEntry,
      words: endEntry - firstEntry,
    }));
  const words = (origins?.sources ?? unscaled.values).length;
  return { A, T, update: { spans, words, steps: await bind(backend, commands) } };
}
