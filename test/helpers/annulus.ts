// Natural frequencies of the gallery's steel annulus from continuum theory, in rad/s. They share nothing with the mesh.

const [E, nu, rho, inner, outer] = [210e9, 0.3, 7850, 0.06, 0.2];

/** Two solutions of Bessel's equation W″ + W′/r + (κ − m²/r²)W = 0, each as [W, W′] at both rims, by Runge–Kutta. */
function besselPair(m, kappa) {
  const slope = (r, [w, p]) => [p, -p / r - (kappa - (m / r) ** 2) * w];
  const move = (y, h, k) => [y[0] + h * k[0], y[1] + h * k[1]];
  const steps = 200;
  const h = (outer - inner) / steps;
  return [
    [1, 0],
    [0, 1 / inner],
  ].map((start) => {
    let y = start;
    for (let step = 0; step < steps; step++) {
      const r = inner + step * h;
      const k1 = slope(r, y);
      const k2 = slope(r + h / 2, move(y, h / 2, k1));
      const k3 = slope(r + h / 2, move(y, h / 2, k2));
      const k4 = slope(r + h, move(y, h, k3));
      y = move(move(move(move(y, h / 6, k1), h / 3, k2), h / 3, k3), h / 6, k4);
    }
    return [start, y];
  });
}

function determinant([first, ...rest]) {
  if (rest.length === 0) return first[0];
  const minor = (j) => rest.map((row) => row.filter((_, k) => k !== j));
  return first.reduce((sum, entry, j) => sum + (-1) ** j * entry * determinant(minor(j)), 0);
}

/** The least wavenumber k > 0 at which the rims' conditions are singular. */
function firstRoot(conditions) {
  const sign = (k) => Math.sign(determinant(conditions(k)));
  let low = 2;
  while (sign(low + 1) === sign(low)) low++;
  for (let step = 0.5; step > 1e-9; step /= 2) if (sign(low + step) === sign(low)) low += step;
  return low;
}

/**
 * The lowest bending mode with m nodal diameters of a free thin plate. It solves ∇²W = ∓k²W, with no bending moment
 * and no Kirchhoff shear at either rim.
 */
export function bendingFrequency(m, thickness) {
  const free = (kappa, r, [w, p]) => [
    -kappa * w - (1 - nu) * (p / r - (m / r) ** 2 * w),
    -kappa * p - (1 - nu) * (m / r) ** 2 * (p - w / r),
  ];
  const k = firstRoot((k) =>
    [k * k, -k * k].flatMap((kappa) =>
      besselPair(m, kappa).map(([a, b]) => [...free(kappa, inner, a), ...free(kappa, outer, b)]),
    ),
  );
  return k * k * thickness * Math.sqrt(E / (12 * rho * (1 - nu * nu)));
}

/** The lowest twisting mode with the hub held, u_θ = V(r). It is exact in three dimensions. */
export function twistingFrequency() {
  const k = firstRoot((k) => besselPair(1, k * k).map(([a, b]) => [a[0], b[1] - b[0] / outer]));
  return k * Math.sqrt(E / (2 * (1 + nu) * rho));
}
