// A node that a constraint ties to others has no rows. Drawn at rest it would be a spike, so it follows its neighbours.
import type { Mesh } from './mesh.js';

/** A slot, 3·point + axis, as a weighted mean of others. */
export interface Estimate {
  slot: number;
  from: [slot: number, weight: number][];
}

/** For each of some points, those that share a cell with it. */
function neighboursOf({ cells }: Mesh, isWanted: (point: number) => boolean): Map<number, Set<number>> {
  const neighbours = new Map<number, Set<number>>();
  for (const { shape, points } of cells) {
    const size = shape.order.length;
    for (const [p, point] of points.entries()) {
      if (!isWanted(point)) continue;
      const around = neighbours.get(point) ?? new Set();
      for (const other of points.subarray(p - (p % size), p - (p % size) + size)) around.add(other);
      neighbours.set(point, around);
    }
  }
  return neighbours;
}

/** The estimates for all that is neither among `slots` nor held, working inward from what is known. */
export function estimatesFor(mesh: Mesh, slots: Int32Array): Estimate[] {
  const { points, held } = mesh;
  const axes = [0, 1, 2].filter((axis) => slots.some((slot) => slot % 3 === axis));
  const known = Uint8Array.from(points, (_, slot) => ((held?.[Math.floor(slot / 3)] ?? 0) >> (slot % 3)) & 1);
  for (const slot of slots) if (slot >= 0) known[slot] = 1;
  const neighbours = neighboursOf(mesh, (point) => axes.some((axis) => !known[3 * point + axis]));
  const nearness = (a: number, b: number) =>
    1 / ([0, 1, 2].reduce((sum, k) => sum + (points[3 * a + k] - points[3 * b + k]) ** 2, 0) || 1e-100);
  const estimate = (point: number, axis: number): Estimate[] => {
    const around = [...(neighbours.get(point) ?? [])].filter((other) => known[3 * other + axis]);
    if (known[3 * point + axis] || around.length === 0) return [];
    const total = around.reduce((sum, other) => sum + nearness(point, other), 0);
    return [
      { slot: 3 * point + axis, from: around.map((other) => [3 * other + axis, nearness(point, other) / total]) },
    ];
  };
  const layers: Estimate[][] = [];
  for (let front = [...neighbours.keys()]; front.length > 0; ) {
    const layer = front.flatMap((point) => axes.flatMap((axis) => estimate(point, axis)));
    for (const { slot } of layer) known[slot] = 1;
    layers.push(layer);
    front = [...new Set(layer.flatMap(({ slot }) => [...(neighbours.get(Math.floor(slot / 3)) ?? [])]))];
  }
  return layers.flat();
}
