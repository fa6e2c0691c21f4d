// From the rows of a model to the displacements of its mesh's points.

import type { Coordinates } from '../../sparse/geometry.js';
import { quoted } from '../faults.js';
import { type Note, note, warning } from '../notes.js';
import type { Unknowns } from './align.js';
import type { Placement } from './coordinates.js';
import { VERTEX } from './elements.js';
import { weightsOf } from './expanded.js';
import type { Labels } from './labels.js';
import type { Mesh } from './mesh.js';
import { type Estimate, estimatesFor } from './neighbours.js';

/** Plain data, so that it can pass between threads. A slot is 3·point + axis. */
export interface Nodal {
  mesh: Mesh;
  /** The slot that each row adds to, or −1, and with what weight. */
  slots: Int32Array;
  weights?: Float64Array;
  /** For the slots that move but have no rows, in the order in which they can be worked out. */
  estimates: Estimate[];
}

/** Labels for rows that have none, whose nodes count from 1. */
function labelsOf({ x, y, z, direction }: Coordinates, length: number): Labels {
  const rows = new Int32Array(length);
  const size = length / x.length;
  if (!direction)
    return { node: rows.map((_, i) => 1 + Math.floor(i / size)), direction: rows.map((_, i) => 1 + (i % size)) };
  const latest = new Map<string, { id: number; taken: number }>();
  let count = 0;
  const node = rows.map((_, i) => {
    const place = `${x[i]} ${y[i]} ${z?.[i]}`;
    const found = latest.get(place);
    const own = found && !(found.taken & (1 << direction[i])) ? found : { id: ++count, taken: 0 };
    own.taken |= 1 << direction[i];
    latest.set(place, own);
    return own.id;
  });
  return { node, direction: Int32Array.from(direction) };
}

/** The nodes that a table of coordinates shows, without elements. */
function cloudOf({ x, y, z, direction, internal }: Coordinates, { node }: Labels): Mesh {
  const rowsEach = direction ? 1 : node.length / x.length;
  const places = new Map<number, number>();
  for (const [row, id] of node.entries()) if (!internal?.[row]) places.set(id, Math.floor(row / rowsEach));
  const points = Float64Array.from([...places.values()].flatMap((k) => [x[k], y[k], z?.[k] ?? 0]));
  return { node: Int32Array.from(places.keys()), points, cells: [] };
}

export function nodalOf({ coordinates, deck }: Placement, unknowns: Unknowns): Nodal {
  const labels = unknowns.labels ?? labelsOf(coordinates, unknowns.length);
  const given: Mesh = deck ?? cloudOf(coordinates, labels);
  const vertices = () => [{ shape: VERTEX, points: given.node.map((_, k) => k) }];
  const mesh = { ...given, cells: given.cells.length > 0 ? given.cells : vertices() };
  const weights = weightsOf(labels);
  // Rows without labels follow the nodes of a deck in turn, whatever their numbers.
  const pointOf = new Map(Array.from(mesh.node, (id, k) => [unknowns.labels || !deck ? id : k + 1, k]));
  const slots = labels.node.map((id, row) => {
    const [point, axis] = [pointOf.get(id), labels.direction[row] - 1];
    if (point === undefined || axis < 0 || axis > 2 || weights?.[row] === 0) return -1;
    // The faces of a shell still move where its node is held.
    const held = weights && !deck?.transformed && (mesh.held?.[point] ?? 0) & (1 << axis);
    return held ? -1 : 3 * point + axis;
  });
  return { mesh, slots, weights, estimates: mesh.tied || weights ? estimatesFor(mesh, slots) : [] };
}

/** x, y and z of each point's displacement. */
export function displacementsOf({ mesh, slots, weights, estimates }: Nodal, x: ArrayLike<number>): Float64Array {
  const moved = new Float64Array(mesh.points.length);
  for (let row = 0; row < slots.length; row++) if (slots[row] >= 0) moved[slots[row]] += x[row] * (weights?.[row] ?? 1);
  for (const { slot, from } of estimates) for (const [other, weight] of from) moved[slot] += weight * moved[other];
  return moved;
}

/** What a picture of the model lacks, or only estimates. */
export function notesOnDrawing({ deck }: Placement, { estimates }: Nodal): Note[] {
  const { leftOut = [], cells = [] } = deck ?? {};
  const types = leftOut.map(quoted).join(', ');
  return [
    types !== '' && warning(`The elements of type ${types} cannot be drawn, and are left out.`),
    cells.length === 0 && note('There are no elements to draw, so the nodes are shown alone.'),
    estimates.length > 0 &&
      note('Nodes that are tied to others have no rows. They follow their neighbours, and are marked as estimated.'),
  ].filter((remark) => remark !== false);
}
