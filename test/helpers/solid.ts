import { gaussPoints, stiffness } from '../../src/gallery/hexahedron.js';
import { fromTriplets } from '../../src/sparse/build.js';

/**
 * K − shift·I for a beam of bricks, 1 × 1 × `thickness`, with the position and direction of each row. `fixed(x, y, z, direction)` says
 * which unknowns are held, and `held` how: their rows are `removed`, left with only a 1 (`kept`), or get a `penalty`.
 */
export function beam(
  [nx, ny, nz],
  { shift = 0, poisson = 0.3, thickness = 1, held = 'removed', fixed = (x, ..._) => x === 0 } = {},
) {
  const corners = [0, 1, 2, 3, 4, 5, 6, 7].map((a) => [a & 1, (a >> 1) & 1, a >> 2]);
  const element = stiffness(gaussPoints(corners.map(([x, y, z]) => [x, y, thickness * z])), 1, poisson);
  const all = Array.from({ length: 3 * (nx + 1) * (ny + 1) * (nz + 1) }, (_, k) => {
    const node = Math.floor(k / 3);
    const at = [Math.floor(node / (nz + 1) / (ny + 1)), Math.floor(node / (nz + 1)) % (ny + 1), node % (nz + 1)];
    return { at, direction: 1 + (k % 3), isFixed: fixed(...at, 1 + (k % 3)), row: -1 };
  });
  const unknowns = all.filter(({ isFixed }) => !isFixed || held !== 'removed');
  const [i, j, values] = [[], [], []];
  const put = (row, column, value) => {
    i.push(row);
    j.push(column);
    values.push(value);
  };
  for (const [row, unknown] of unknowns.entries()) {
    unknown.row = row;
    put(row, row, unknown.isFixed ? (held === 'penalty' ? 1e12 : 1) : -shift);
  }
  const takesPart = ({ isFixed }) => !isFixed || held === 'penalty';
  for (const { at, direction } of all) {
    if (direction > 1 || at[0] === nx || at[1] === ny || at[2] === nz) continue;
    const first = ([x, y, z]) => 3 * (((at[0] + x) * (ny + 1) + at[1] + y) * (nz + 1) + at[2] + z);
    const local = corners.flatMap((corner) => all.slice(first(corner), first(corner) + 3));
    for (let p = 0; p < 576; p++) {
      const [a, b] = [local[Math.floor(p / 24)], local[p % 24]];
      if (a.row >= b.row && takesPart(a) && takesPart(b)) put(a.row, b.row, element[p]);
    }
  }
  const n = unknowns.length;
  const [x, y, z] = [0, 1, 2].map((axis) => unknowns.map(({ at }) => at[axis] * (axis === 2 ? thickness : 1)));
  const direction = unknowns.map((unknown) => unknown.direction);
  return { A: fromTriplets({ rows: n, cols: n, i, j, values, symmetric: true }), coordinates: { x, y, z, direction } };
}
