import gather from '../../shaders/frame/gather.wgsl';
import type { Operator } from '../backend/backend.js';
import type { DeviceEntries } from '../backend/webgpu/entries.js';
import type { GpuBackend } from '../backend/webgpu/gpu-backend.js';
import type { Geometry } from '../sparse/geometry.js';
import type { StoredSystem } from '../sparse/scaled-system.js';
import { SolverError } from '../support/error.js';
import { Pacer } from '../support/pacer.js';
import { bind, capture } from './capture.js';
import { groupsOver, launch, plainKernel } from './launch.js';
import type { Accepted } from './matrix.js';
import type { Span } from './ports.js';
import { PRECONDITIONERS } from './preconditioners.js';
import { type DeviceScales, readScales, scaler } from './scaling.js';
import type { Step } from './steps.js';
import type { DeviceMethod, DevicePreconditioner } from './types.js';

export { accept } from './matrix.js';

const GATHER = plainKernel('gather', gather);
const WHAT = 'A matrix whose rows are unsorted, or repeat a column,';

/** A stored matrix and its preconditioner on the device. */
export interface Stored {
  A: Operator;
  T?: Operator;
  /** Where new values go, how many they are, and the steps that follow. */
  update: { spans: Span[]; words: number; steps: Step[] };
}

interface Wishes extends Geometry {
  method: DeviceMethod;
  preconditioner: DevicePreconditioner;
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
    queue: () => launch(backend, GATHER, groupsOver(backend, count), [...tables, buffer, values], [count]),
  };
}

/** Sets a preconditioner up for the scaled entries, of which A is the product. */
async function precondition(
  backend: GpuBackend,
  system: StoredSystem,
  { A, entries }: { A: Operator; entries: DeviceEntries },
  { method, preconditioner, coordinates, nearNullSpace }: Wishes,
): Promise<Operator | undefined> {
  if (preconditioner === 'none') return undefined;
  const { recipe, symbolic } = await PRECONDITIONERS[preconditioner](system.unscaled);
  const given = { coordinates, nearNullSpace };
  const geometry =
    coordinates || nearNullSpace ? (await import('../sparse/geometry.js')).checkGeometry(given, backend.n) : {};
  const frames = method === 'cg' ? 'semidefinite' : 'any';
  const definite = method === 'minres' ? 'required' : 'no';
  const pacer = new Pacer();
  const made = await recipe.setUp(system, { symbolic, geometry, onDevice: true, frames, threads: 1, pacer });
  try {
    const T = await made.on({ backend, A, entries: async () => entries, definite, pacer });
    if (T?.refresh) return T;
  } finally {
    made.dispose?.();
  }
  const fault = `The preconditioner ${preconditioner} cannot be set up on this device for this matrix.`;
  throw new SolverError('gpu-limit', `${fault} Use another, or a device with higher limits.`);
}

export async function place(
  backend: GpuBackend,
  scales: DeviceScales,
  accepted: Accepted,
  wishes: Wishes,
): Promise<Stored> {
  const { A: unscaled, origins } = accepted;
  const pacer = new Pacer();
  // Scales of their own would precondition the rows; and multigrid's near null space holds for the first scales only.
  const evenly = ['none', 'amg'].includes(wishes.preconditioner);
  const entries = backend.entries(unscaled, { single: true });
  const scale = scaler(backend, entries, scales, evenly);
  await entries.write(unscaled, undefined, pacer);
  scale();
  const A = await backend.product(entries, backend.n, pacer);
  const row = await readScales(backend, scales);
  const system = { unscaled, row, column: row, symmetric: true, uniform: evenly ? row[0] ** 2 : undefined };
  const T = await precondition(backend, system, { A, entries }, wishes);

  const reordering = origins && gathering(backend, origins, entries.ranges[0].high);
  const commands = await capture(backend, () => {
    reordering?.queue();
    scale();
    A.refresh();
    T?.refresh?.();
  });
  const spans =
    reordering?.spans ??
    entries.ranges.map(({ high, firstEntry, endEntry }) => ({
      buffer: high,
      first: firstEntry,
      words: endEntry - firstEntry,
    }));
  const words = (origins?.sources ?? unscaled.values).length;
  return { A, T, update: { spans, words, steps: await bind(backend, commands) } };
}
