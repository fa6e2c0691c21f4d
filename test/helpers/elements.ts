import { assemble } from './problems.js';

/**
 * Poisson's equation in multilinear elements, on a box of so many `cells` along each axis, each of these `lengths`.
 * `fixed` is given a node's indices, and by default holds the whole boundary.
 */
export function poisson(cells, lengths, fixed = (at) => at.some((k, axis) => k === 0 || k === cells[axis])) {
  const box = (sides) =>
    sides.reduce((all, side) => all.flatMap((at) => [...Array(side).keys()].map((k) => [...at, k])), [[]]);
  const free = box(cells.map((count) => count + 1)).filter((at) => !fixed(at));
  const rowOf = new Map(free.map((at, row) => [`${at}`, row]));
  const corners = box(cells.map(() => 2));
  const along = (a, b, axis, isDerived) => {
    const [same, h] = [a[axis] === b[axis], lengths[axis]];
    return isDerived ? (same ? 1 : -1) / h : ((same ? 2 : 1) * h) / 6;
  };
  const term = (a, b, derived) => cells.reduce((product, _, axis) => product * along(a, b, axis, axis === derived), 1);
  const element = corners.map((a) => corners.map((b) => cells.reduce((sum, _, axis) => sum + term(a, b, axis), 0)));
  return assemble(free.length, (put) => {
    for (const cell of box(cells)) {
      const rows = corners.map((corner) => rowOf.get(`${cell.map((k, axis) => k + corner[axis])}`));
      for (const [a, i] of rows.entries()) for (const [b, j] of rows.entries()) if (i >= j) put(i, j, element[a][b]);
    }
  });
}
