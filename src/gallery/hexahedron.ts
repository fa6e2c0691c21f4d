// The eight-node solid element with Wilson's incompatible modes, in Taylor's form, which passes the patch test.
// The three modes 1 − ξ², 1 − η² and 1 − ζ² let an element bend without shear, so a thin body does not lock.

export type Point = readonly [number, number, number];

/** The corners in the reference cube. Bit d of a corner's number is its side along axis d. */
const CORNERS = Array.from({ length: 8 }, (_, a) => [0, 1, 2].map((d) => ((a >> d) & 1 ? 1 : -1)));
const AXES = [0, 1, 2];
/** The unknowns of an element: three for each corner, then three for each incompatible mode. */
const KEPT = 24;
const ALL = 33;

/** What an integrand needs at one Gauss point. */
export interface Sample {
  position: number[];
  volume: number;
  /** The eight shape functions. */
  shape: number[];
  /** Their gradients, then those of the three incompatible modes. */
  gradient: number[][];
}

const cross = (u: number[], v: number[]) =>
  AXES.map((d) => u[(d + 1) % 3] * v[(d + 2) % 3] - u[(d + 2) % 3] * v[(d + 1) % 3]);
const inner = (u: number[], v: number[]) => u.reduce((sum, value, d) => sum + value * v[d], 0);

/** The map from the reference cube at ξ. Row d of `adjugate` is the determinant times the gradient of ξ_d. */
function mapAt(corners: Point[], xi: number[]) {
  const factors = CORNERS.map((corner) => AXES.map((d) => (1 + corner[d] * xi[d]) / 2));
  const shape = factors.map(([f, g, h]) => f * g * h);
  const slope = factors.map((f, a) => AXES.map((d) => (CORNERS[a][d] * f[(d + 1) % 3] * f[(d + 2) % 3]) / 2));
  const blend = (weight: (a: number) => number) =>
    AXES.map((i) => corners.reduce((sum, corner, a) => sum + weight(a) * corner[i], 0));
  const tangent = AXES.map((d) => blend((a) => slope[a][d]));
  const adjugate = AXES.map((d) => cross(tangent[(d + 1) % 3], tangent[(d + 2) % 3]));
  return { shape, slope, adjugate, position: blend((a) => shape[a]), volume: inner(tangent[0], adjugate[0]) };
}

/** The 2×2×2 Gauss rule on an element. */
export function gaussPoints(corners: Point[]): Sample[] {
  const centre = mapAt(corners, [0, 0, 0]);
  return CORNERS.map((corner) => {
    const xi = corner.map((side) => side / Math.sqrt(3));
    const { shape, slope, adjugate, position, volume } = mapAt(corners, xi);
    const nodal = slope.map((s) => AXES.map((i) => AXES.reduce((sum, d) => sum + s[d] * adjugate[d][i], 0) / volume));
    // With the centre's Jacobian, the modes' strains integrate to zero whatever the element's shape.
    const modes = AXES.map((d) => centre.adjugate[d].map((value) => (-2 * xi[d] * value) / volume));
    return { position, volume, shape, gradient: [...nodal, ...modes] };
  });
}

/** The row-major 8×8 matrix of an integrand over pairs of corners. */
export function integrate(samples: Sample[], integrand: (at: Sample, a: number, b: number) => number): Float64Array {
  return Float64Array.from({ length: 64 }, (_, p) =>
    samples.reduce((sum, at) => sum + at.volume * integrand(at, p >> 3, p & 7), 0),
  );
}

/** The row-major 24×24 stiffness of an isotropic material, with the incompatible modes condensed out. */
export function stiffness(samples: Sample[], young: number, poisson: number): Float64Array {
  const mu = young / (2 * (1 + poisson));
  const lambda = (2 * mu * poisson) / (1 - 2 * poisson);
  const K = new Float64Array(ALL * ALL);
  for (const { gradient, volume } of samples) {
    for (let p = 0; p < K.length; p++) {
      const [row, column] = [Math.floor(p / ALL), p % ALL];
      const [g, h] = [gradient[Math.floor(row / 3)], gradient[Math.floor(column / 3)]];
      const [i, j] = [row % 3, column % 3];
      K[p] += volume * (lambda * g[i] * h[j] + mu * (g[j] * h[i] + (i === j ? inner(g, h) : 0)));
    }
  }
  for (let last = ALL - 1; last >= KEPT; last--) {
    for (let row = 0; row < last; row++) {
      const multiplier = K[row * ALL + last] / K[last * ALL + last];
      for (let column = 0; column < last; column++) K[row * ALL + column] -= multiplier * K[last * ALL + column];
    }
  }
  return Float64Array.from({ length: KEPT * KEPT }, (_, p) => K[Math.floor(p / KEPT) * ALL + (p % KEPT)]);
}
