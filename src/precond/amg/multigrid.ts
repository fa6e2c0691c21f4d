import { type Coordinates, type Geometry, type NearNullSpace, rigidMotions } from '../../sparse/geometry.js';
import type { StoredSystem } from '../../sparse/scaled-system.js';
import { option, optionSetTo } from '../../support/wording.js';
import type { SetUpContext } from '../preconditioner.js';
import type { Aggregates } from './aggregation.js';
import { finestOf } from './finest.js';
import { HostMultigrid } from './host/multigrid.js';
import { type Mesh, type Nodes, nodesAt, nodesOf, translations } from './nodes.js';
import { inUsefulOrder, patternOf } from './numbering.js';
import { recoverCoordinates } from './positions.js';

/** What outlives `update`. */
interface Kept {
  nodes: Nodes;
  aggregates: Aggregates[];
  /** Those that A has shown, where the caller gave none. It is set once they have been looked for. */
  recovered?: Coordinates;
}

function adviceOn(given: Geometry, { nodes, recovered }: Kept, irregular: number): string | undefined {
  if (irregular > 0) {
    return (
      `Multigrid expects a diagonal of one sign, but ${irregular} of its entries are zero or of the other. ` +
      `A saddle point is better served by ${optionSetTo('preconditioner', 'ldl or ildl', "'ldl' or 'ildl'")}.`
    );
  }
  if (given.coordinates || given.nearNullSpace || nodes.size === 1) return undefined;
  if (recovered)
    return `Multigrid has worked out the solid's shape from A. Its ${option('coordinates')} would save that time.`;
  return (
    `A has nodes of ${nodes.size} rows, as a structure has. Give their ${option('coordinates')}: multigrid takes several times ` +
    'fewer iterations when it knows the rotations.'
  );
}

const vectorsOf = (nodes: Nodes, coordinates?: Coordinates, given?: NearNullSpace) =>
  given ?? (coordinates ? rigidMotions(coordinates, nodes.places.length) : translations(nodes));

/** The finest level of a system, with what is kept from earlier ones. */
async function prepare({ unscaled: A, column: scale }: StoredSystem, context: SetUpContext) {
  const { geometry, symbolic, pacer } = context;
  let mesh: Mesh | undefined;
  const kept = await symbolic.keep<Kept>('amg', async () => {
    const given = geometry.coordinates ? nodesAt(geometry.coordinates, A.rows) : nodesOf(A);
    await pacer.breathe();
    mesh = await inUsefulOrder(A, given, pacer);
    return { nodes: mesh.nodes, aggregates: [] };
  });
  const { nodes, aggregates } = kept;
  mesh ??= { nodes, pattern: await patternOf(A, nodes, pacer) };
  const { coordinates, nearNullSpace } = geometry;
  const finest = finestOf(A, scale, mesh, () => vectorsOf(nodes, coordinates ?? kept.recovered, nearNullSpace));
  await pacer.breathe();
  if (!coordinates && !nearNullSpace && !('recovered' in kept))
    kept.recovered = await recoverCoordinates(finest, context);
  return { finest, aggregates, advice: adviceOn(geometry, kept, finest.irregular) };
}

/** Smoothed aggregation for a scaled symmetric matrix. */
export async function multigridOnHost(system: StoredSystem, context: SetUpContext): Promise<HostMultigrid> {
  const { finest, aggregates, advice } = await prepare(system, context);
  return Object.assign(await HostMultigrid.create(finest, aggregates, context), { advice });
}

/** The same, for shaders to make. */
export async function multigridOnDevice(system: StoredSystem, context: SetUpContext) {
  const { DeviceMultigrid } = await import('./device/multigrid.js');
  const { finest, aggregates, advice } = await prepare(system, context);
  const { maxBytes, threads, frames } = context;
  return Object.assign(new DeviceMultigrid(finest, aggregates, { maxBytes, threads }, frames), { advice });
}
