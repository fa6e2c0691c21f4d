import { fromTriplets } from '../sparse/build.js';
import type { CsrMatrix } from '../sparse/csr.js';
import type { Annulus } from './annulus.js';

/** One Gauss point under a pad. */
export interface Contact {
  radius: number;
  /** The unit vectors of r, θ and the face's outward normal. */
  radial: number[];
  tangent: number[];
  normal: number[];
  area: number;
  nodes: number[];
  shape: number[];
}

const GAUSS = [0.5 - 0.5 / Math.sqrt(3), 0.5 + 0.5 / Math.sqrt(3)];

/** The Gauss points of both faces in the first `sectors` sectors, from the radius `from` outwards. */
export function contacts(disc: Annulus, sectors: number, from: number): Contact[] {
  const points: Contact[] = [];
  for (let ring = 0; ring < disc.shape.rings; ring++) {
    const [inner, outer] = [disc.radius(ring), disc.radius(ring + 1)];
    // The pad's edge may cross an element.
    const width = outer - Math.max(inner, from);
    if (width <= 1e-9 * outer) continue;
    for (let sector = 0; sector < sectors; sector++) {
      for (let point = 0; point < 8; point++) {
        const radius = outer - width * GAUSS[point & 1];
        const [u, v] = [(radius - inner) / (outer - inner), GAUSS[(point >> 1) & 1]];
        const [c, s] = [Math.cos(disc.angle(sector + v)), Math.sin(disc.angle(sector + v))];
        const layer = point < 4 ? 0 : disc.shape.layers;
        points.push({
          radius,
          radial: [c, s, 0],
          tangent: [-s, c, 0],
          normal: [0, 0, point < 4 ? -1 : 1],
          area: (radius * width * disc.angle(1)) / 4,
          nodes: [0, 1, 2, 3].map((a) => disc.node(ring + (a & 1), sector + (a >> 1), layer)),
          shape: [(1 - u) * (1 - v), u * (1 - v), (1 - u) * v, u * v],
        });
      }
    }
  }
  return points;
}

type Direction = 'radial' | 'tangent' | 'normal';

/** The matrix of a traction along `force` that is `modulus` times the motion along `motion`. */
export function traction(
  disc: Annulus,
  points: Contact[],
  force: Direction,
  motion: Direction,
  modulus: (radius: number) => number,
): CsrMatrix {
  const n = 3 * disc.freeNodes;
  const [i, j, values]: number[][] = [[], [], []];
  for (const point of points) {
    const spread = (direction: Direction) =>
      point.nodes.flatMap((node, a) => point[direction].map((part, d) => [3 * node + d, part * point.shape[a]]));
    const columns = spread(motion);
    for (const [row, left] of spread(force)) {
      for (const [column, right] of columns) {
        const value = point.area * modulus(point.radius) * (left * right);
        if (value === 0 || row >= n || column >= n) continue;
        i.push(row);
        j.push(column);
        values.push(value);
      }
    }
  }
  return fromTriplets({ rows: n, cols: n, i, j, values });
}
