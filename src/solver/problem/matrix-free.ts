import { powerOfTwoNear } from '../../dense/powers.js';
import { dot, maxNorm, norm, scale } from '../../dense/vector.js';
import { uniformScales } from '../../sparse/scaled-system.js';
import { checkDimension, invalidMatrix } from '../../sparse/validate.js';
import { randomVector } from '../../support/random.js';
import { type Devices, ON_GPU } from '../devices.js';
import type { MatrixFree } from '../types.js';
import type { Problem } from './problem.js';
import { hostForm, userOperator } from './user-operator.js';

/** A row that seems this many times as large as the small ones is huge. */
const HUGE = 100;
/** Products with smaller errors than this pass for those of f64 or of double-single. */
const PRECISE = 1e-12;

/** Products with a caller's operator for the host: by its function, or else through the device. */
async function productsOf(operator: MatrixFree, devices: Devices): Promise<Pick<Problem, 'multiply' | 'dispose'>> {
  const apply = hostForm(operator);
  if (apply) {
    const multiply = async (x: Float64Array) => {
      const y = new Float64Array(x.length);
      await apply(x.slice(), y);
      return y;
    };
    return { multiply, dispose() {} };
  }
  const backend = await devices.backend(operator.rows, ON_GPU);
  const A = await userOperator(operator, 1, backend, devices.options);
  const space = backend.workspace(1);
  const [input, output] = [space.vector(), space.vector()];
  const multiply = async (x: Float64Array) => {
    const size = powerOfTwoNear(maxNorm(x));
    space.write(input, [scale(1 / size, x.slice())]);
    A.apply(input, output);
    return scale(size, (await space.read(output))[0]);
  };
  return { multiply, dispose: () => backend.dispose() };
}

/** Weights that cut huge rows down to the others' size. Smaller differences may be the chance of the random products. */
function weightsFor(rowSizes: Float64Array): Float64Array[] | undefined {
  const sorted = rowSizes.filter((size) => size > 0).sort();
  const limit = HUGE * sorted[Math.floor(sorted.length / 20)];
  const ordinary = sorted.findIndex((size) => size > limit);
  return ordinary < 0 ? undefined : [rowSizes.map((size) => 1 / (size > limit ? size : sorted[ordinary >> 3]))];
}

/** Two random products tell the size of an operator and of its rows, and whether it is symmetric; their sum, its precision. */
export async function matrixFreeProblem(operator: MatrixFree, devices: Devices): Promise<Problem> {
  const n = operator.rows;
  checkDimension(n, 'A.rows');
  if ('cols' in operator && operator.cols !== n) throw invalidMatrix(`A must be square, but is ${n}×${operator.cols}.`);
  const products = await productsOf(operator, devices);
  try {
    const [u, v] = [randomVector(n, 1, -1, 1), randomVector(n, 2, -1, 1)];
    const [Au, Av] = [await products.multiply(u), await products.multiply(v)];
    const bad = Au.findIndex((value) => !Number.isFinite(value));
    if (bad >= 0) throw invalidMatrix(`The operator A set y[${bad}] to ${Au[bad]} for a finite x.`);
    const size = norm(Au) / (norm(u) || 1);
    const [vAu, uAv] = [dot(v, Au), dot(u, Av)];
    const rowSizes = Au.map((value, i) => Math.hypot(value, Av[i]));
    const sum = await products.multiply(u.map((value, i) => value + v[i]));
    const roundoff = norm(sum.map((value, i) => value - Au[i] - Av[i])) / norm(rowSizes);
    let asymmetry: string | undefined;
    if (operator.symmetric === false) asymmetry = 'A says that it is not symmetric.';
    else if (operator.symmetric !== true && Math.abs(vAu - uAv) > 1e-5 * norm(Au)) {
      asymmetry = `for random u and v, vᵀAu is ${vAu} and uᵀAv is ${uAv}.`;
    }
    return {
      n,
      operator,
      asymmetry,
      scaled: () => ({ symmetric: !asymmetry, ...uniformScales(n, size) }),
      on: (backend, { uniform = 1 }) => userOperator(operator, uniform, backend, devices.options),
      roundoff: roundoff > PRECISE ? roundoff : undefined,
      weights: weightsFor(rowSizes),
      magnitudes: (x) => scale(norm(x) / Math.sqrt(n), rowSizes.slice()),
      ...products,
    };
  } catch (error) {
    products.dispose();
    throw error;
  }
}
