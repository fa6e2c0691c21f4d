// The eigenvalues of a brake within a circle, by contour integration (Sakurai and Tadano, 2007). Q(γ)⁻¹b has a pole at each
// eigenvalue, whose residue is its eigenvector. So the integrals of ζᵖQ(γ)⁻¹b round the circle, with γ = centre + radius·ζ,
// span the eigenvectors inside. Each point of the quadrature is one shifted system, and they are independent.
import assert from 'node:assert/strict';
import { multiply } from 'minres-cg';
import { brake, createShiftedSolver, sweep } from 'minres-cg/quadratic';
import { EigenvalueDecomposition, Matrix, SingularValueDecomposition, solve } from 'ml-matrix';

const { model } = brake(3);
const n = model.M.rows;
const omega = model.omegaRef;
const [centre, radius] = [14_000, 4000];
// The probes must outnumber the copies of any eigenvalue, and probes × moments the eigenvalues in and near the circle.
const [points, probes, moments] = [16, 4, 6];

/** The integrals' real and imaginary parts, as rows. */
async function integrals() {
  const bs = Array.from({ length: probes }, (_, k) =>
    Float64Array.from({ length: n }, (_, i) => Math.sin((k + 1) * i * i)),
  );
  const sums = Matrix.zeros(2 * probes * moments, n);
  const shifted = await createShiftedSolver(model, { rtol: 1e-9 });
  try {
    for (let point = 0; point < points; point++) {
      const angle = (2 * Math.PI * (point + 0.5)) / points;
      const gamma = { re: radius * Math.cos(angle), im: centre + radius * Math.sin(angle) };
      for (const [k, re] of bs.entries()) {
        const { z, status, message } = await shifted.solve(omega, gamma, { re });
        assert.equal(status, 'converged', message);
        for (let p = 0; p < moments; p++) {
          const [cos, sin, row] = [Math.cos((p + 1) * angle), Math.sin((p + 1) * angle), 2 * (k * moments + p)];
          for (let i = 0; i < n; i++) {
            sums.set(row, i, sums.get(row, i) + cos * z.re[i] - sin * z.im[i]);
            sums.set(row + 1, i, sums.get(row + 1, i) + sin * z.re[i] + cos * z.im[i]);
          }
        }
      }
    }
  } finally {
    shifted.dispose();
  }
  return sums;
}

/** The eigenvalues of the model projected on the rows of V. At omegaRef, D = DM + DG and K = KE + KR. */
function projectedEigenvalues(V) {
  const times = (A) => new Matrix(V.to2DArray().map((v) => Array.from(multiply(A, v))));
  const project = (...terms) =>
    V.mmul(
      terms
        .map(times)
        .reduce((sum, term) => sum.add(term))
        .transpose(),
    );
  const [M, D, K] = [project(model.M), project(model.DM, model.DG), project(model.KE, model.KR)];
  // The companion form, for λ / centre.
  const m = V.rows;
  const companion = Matrix.zeros(2 * m, 2 * m)
    .setSubMatrix(Matrix.eye(m), 0, m)
    .setSubMatrix(solve(M, K).div(-(centre ** 2)), m, 0)
    .setSubMatrix(solve(M, D).div(-centre), m, m);
  const { realEigenvalues, imaginaryEigenvalues } = new EigenvalueDecomposition(companion);
  return realEigenvalues.map((re, j) => ({ re: centre * re, im: centre * imaginaryEigenvalues[j] }));
}

const inCircle = (values) =>
  values.filter(({ re, im }) => Math.hypot(re, im - centre) < radius).sort((a, b) => a.im - b.im || a.re - b.re);

// What the integrals hold beyond the accuracy of the solves is noise, and would add spurious eigenvalues.
const { leftSingularVectors, diagonal } = new SingularValueDecomposition((await integrals()).transpose());
const rank = diagonal.filter((value) => value > 1e-9 * diagonal[0]).length;
const found = inCircle(projectedEigenvalues(leftSingularVectors.subMatrix(0, n - 1, 0, rank - 1).transpose()));
for (const { re, im } of found) console.log(`${re.toFixed(3)} + ${im.toFixed(3)}i`);

const region = { reMin: -radius, reMax: radius, imMin: centre - radius, imMax: centre + radius };
for await (const { eigenvalues, covered } of sweep(model, { omega, region })) {
  const expected = inCircle(eigenvalues);
  assert(covered);
  assert.equal(found.length, expected.length);
  const errors = expected.map((a, j) => Math.hypot(a.re - found[j].re, a.im - found[j].im) / a.im);
  console.log(
    `${found.length} eigenvalues from ${rank} directions, within ${Math.max(...errors).toExponential(0)} of sweep's`,
  );
  assert(Math.max(...errors) < 1e-7);
}
