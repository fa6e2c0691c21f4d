// Graded meshes of triangles or tetrahedra, and the matrices of linear elements on them.
import { determinant, inverse, Matrix } from 'ml-matrix';
import type { Coordinates } from '../../src/index.js';
import { fromTriplets } from '../../src/sparse/build.js';
import type { CsrMatrix } from '../../src/sparse/csr.js';

type Point = number[];
type Simplex = number[];

export interface Mesh {
  points: Point[];
  simplices: Simplex[];
}

const orders = (axes: number[]): number[][] =>
  axes.length === 0 ? [[]] : axes.flatMap((a) => orders(axes.filter((b) => b !== a)).map((rest) => [a, ...rest]));

/** The unit square or cube, cut along its diagonal: each simplex walks from corner to corner by the axes in one order. */
function unitBox(dimension: number): Mesh {
  const axes = [...Array(dimension).keys()];
  const points = Array.from({ length: 2 ** dimension }, (_, corner) => axes.map((axis) => (corner >> axis) & 1));
  const walk = (order: number[]) => order.reduce((path, axis, k) => path.concat(path[k] + 2 ** axis), [0]);
  return { points, simplices: orders(axes).map(walk) };
}

/** The unit square or cube, whose longest edges are halved until each is shorter than `size` at its middle. */
export function gradedMesh(dimension: 2 | 3, size: (...at: Point) => number): Mesh {
  const { points, simplices } = unitBox(dimension);
  const open = new Set(simplices);
  const around = points.map((_, v) => new Set(simplices.filter((simplex) => simplex.includes(v))));
  const length = (a: number, b: number) => Math.sqrt(points[a].reduce((sum, x, d) => sum + (x - points[b][d]) ** 2, 0));
  const middle = (a: number, b: number) => points[a].map((x, d) => (x + points[b][d]) / 2);
  function longest(simplex: Simplex) {
    let edge = { a: 0, b: 0, length: 0 };
    for (const a of simplex)
      for (const b of simplex) if (a < b && length(a, b) > edge.length) edge = { a, b, length: length(a, b) };
    return edge;
  }
  /** Longer edges of the simplices around it go first, which keeps their shapes. */
  function halve(edge: ReturnType<typeof longest>): void {
    const { a, b } = edge;
    const sharing = () => [...around[a]].filter((simplex) => simplex.includes(b));
    const longer = () =>
      sharing()
        .map(longest)
        .find((other) => other.length > edge.length);
    for (let other = longer(); other; other = longer()) halve(other);
    const v = points.push(middle(a, b)) - 1;
    around.push(new Set());
    for (const simplex of sharing()) {
      for (const set of [open, ...simplex.map((u) => around[u])]) set.delete(simplex);
      for (const half of [a, b].map((end) => simplex.map((u) => (u === end ? v : u))))
        for (const set of [open, ...half.map((u) => around[u])]) set.add(half);
    }
  }
  for (const simplex of open) {
    const edge = longest(simplex);
    if (edge.length > size(...middle(edge.a, edge.b))) halve(edge);
  }
  return { points, simplices: [...open] };
}

/**
 * K − shift·M with lumped masses, for diffusion or for an elastic body whose Lamé constants are 1. The side x = 1 is held by
 * springs. The points are moved a little, since right angles would leave zeros where a mesher's elements have none.
 */
export function linearElements(
  mesh: Mesh,
  physics: 'diffusion' | 'elasticity',
  shift: number,
): { A: CsrMatrix; coordinates: Coordinates } {
  const points = mesh.points.map((at) => at.map((x, d) => x + 0.1 * Math.sin(2 * at[(d + 1) % at.length] + d)));
  const dimension = points[0].length;
  const width = physics === 'diffusion' ? 1 : dimension;
  const [i, j, values]: number[][] = [[], [], []];
  for (const simplex of mesh.simplices) {
    const corners = new Matrix(simplex.map((v) => [...points[v], 1]));
    const volume = Math.abs(determinant(corners)) / (dimension === 2 ? 2 : 6);
    const gradients = inverse(corners)
      .transpose()
      .to2DArray()
      .map((row) => row.slice(0, dimension));
    for (const [a, g] of gradients.entries()) {
      for (const [b, h] of gradients.entries()) {
        const held = mesh.points[simplex[a]][0] === 1 ? 2 : 1;
        const inner = g.reduce((sum, x, d) => sum + x * h[d], 0);
        const along = a === b ? held * inner - shift / simplex.length : inner;
        for (let k = 0; k < width * width; k++) {
          const [r, c] = [Math.floor(k / width), k % width];
          if (width * simplex[a] + r < width * simplex[b] + c) continue;
          i.push(width * simplex[a] + r);
          j.push(width * simplex[b] + c);
          values.push(volume * ((r === c ? along : 0) + (width > 1 ? g[r] * h[c] + g[c] * h[r] : 0)));
        }
      }
    }
  }
  const rows = width * points.length;
  const [x, y, z] = [0, 1, 2].map((d) => points.map((at) => at[d] ?? 0));
  return { A: fromTriplets({ rows, cols: rows, i, j, values, symmetric: true }), coordinates: { x, y, z } };
}
