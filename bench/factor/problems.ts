// Generated problems on grids with `sides` points along each axis.
import { fromTriplets } from '../../src/sparse/build.js';
import type { CsrMatrix } from '../../src/sparse/csr.js';

type Put = (column: number, re: number, im?: number) => void;

/** `row` is given a point's index, and for each axis the neighbours before and after it, which are −1 beyond a wall. */
function onGrid(sides: number[], row: (i: number, neighbours: number[][], put: Put) => void): CsrMatrix {
  const n = sides.reduce((product, side) => product * side);
  const [i, j, values, imag]: number[][] = [[], [], [], []];
  for (let point = 0; point < n; point++) {
    let stride = 1;
    const neighbours = sides.map((side) => {
      const [at, step] = [Math.floor(point / stride) % side, stride];
      stride *= side;
      return [at > 0 ? point - step : -1, at < side - 1 ? point + step : -1];
    });
    row(point, neighbours, (column, re, im = 0) => {
      if (column < 0) return;
      i.push(point);
      j.push(column);
      values.push(re);
      imag.push(im);
    });
  }
  return fromTriplets({ rows: n, cols: n, i, j, values, ...(imag.some(Boolean) && { imag }) });
}

/** −Δ − k² at ten points a wavelength, with the first-order absorbing condition on every wall. */
export function absorbing(sides: number[]): CsrMatrix {
  const kh = (2 * Math.PI) / 10;
  return onGrid(sides, (i, neighbours, put) => {
    put(i, -kh * kh);
    for (const j of neighbours.flat()) {
      put(i, j < 0 ? 0 : 1, j < 0 ? -kh : 0);
      put(j, -1);
    }
  });
}

/** −Δ + w·∇ by central differences on an m×m grid, in a vortex whose cell Péclet number reaches 2. */
export function convection(m: number): CsrMatrix {
  return onGrid([m, m], (i, neighbours, put) => {
    const [x, y] = [i % m, Math.floor(i / m)].map((at) => (2 * (at + 1)) / (m + 1) - 1);
    const wind = [2 * y * (1 - x * x), -2 * x * (1 - y * y)];
    put(i, 4);
    for (const [axis, [before, after]] of neighbours.entries()) {
      put(before, -1 - wind[axis]);
      put(after, -1 + wind[axis]);
    }
  });
}

/** I + L on a mesh of equilateral triangles, with `rows` of `width` vertices: a step of the heat method. */
export function heatStep(width: number, rows: number): CsrMatrix {
  return onGrid([width, rows], (i, [[left, right], [below, above]], put) => {
    const across = [left >= 0 && below >= 0 ? below - 1 : -1, right >= 0 && above >= 0 ? above + 1 : -1];
    put(i, 1);
    for (const j of [left, right, below, above, ...across].filter((other) => other >= 0)) {
      put(i, 1);
      put(j, -1);
    }
  });
}
