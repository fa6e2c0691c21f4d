// What can be seen of a mesh: the faces that no two solids share, and its shells, lines and lone points.
import type { Mesh } from '../../../src/io/model/mesh.js';

/** A face of a solid is hidden if another solid has it too. Its three least corners name it. */
function visibleFaces({ cells }: Mesh): number[][] {
  const outer = new Map<string, number[]>();
  const flat: number[][] = [];
  for (const { shape, points } of cells) {
    for (let at = 0; at < points.length; at += shape.order.length) {
      for (const face of shape.faces) {
        const corners = face.map((k) => points[at + k]);
        if (shape.faces.length < 4) flat.push(corners);
        else {
          const key = corners
            .toSorted((a, b) => a - b)
            .slice(0, 3)
            .join();
          if (!outer.delete(key)) outer.set(key, corners);
        }
      }
    }
  }
  return [...outer.values(), ...flat];
}

/** Three points for each triangle, and two for each stroke. A lone point is a stroke of no length. */
export function visibleParts(mesh: Mesh): { triangles: Int32Array; strokes: Int32Array } {
  const faces = visibleFaces(mesh);
  return {
    triangles: Int32Array.from(
      faces.flatMap(([a, b, c, d]) => (c === undefined ? [] : d === undefined ? [a, b, c] : [a, b, c, a, c, d])),
    ),
    strokes: Int32Array.from(faces.flatMap(([a, b = a, c]) => (c === undefined ? [a, b] : []))),
  };
}
