import { complex, parts } from '../../dense/complex.js';
import { powerOfTwoNear } from '../../dense/powers.js';
import { maxNorm, scale } from '../../dense/vector.js';
import { type HostVector, toFlat } from '../../sparse/foreign.js';
import { checkVector, isArrayLike } from '../../sparse/validate.js';
import { explained } from '../../support/memory.js';
import { Pacer } from '../../support/pacer.js';
import { sizeAt } from '../eigenpair.js';
import { checkFinite, rowWeights, type Solution, verdictOn } from '../equations.js';
import { checkComplexVector, checkStructure } from '../model.js';
import { responseSettings } from '../options.js';
import { type MatrixPolynomial, polynomialAt, termsAt } from '../polynomial.js';
import { ScaledModel } from '../scaled-model.js';
import { SymmetricSolvers } from '../shifted/symmetric.js';
import { ShiftedSystem } from '../shifted/system.js';
import type { ComplexInput, FrequencyResponse, ResponseOptions, Structure } from '../types.js';
import { Band, drowns, type Loading } from './band.js';

/** Solves at one frequency after another, each with a set-up of its own: for those at which a subspace fails. */
class SingleSolver {
  private readonly symmetric: SymmetricSolvers;
  private Q?: MatrixPolynomial;

  constructor(private readonly loading: Loading) {
    const { model, symmetric } = loading;
    this.symmetric = new SymmetricSolvers(model.unscaled, symmetric.options, undefined, symmetric.counts);
  }

  async solve(omega: number): Promise<Solution> {
    const { model, f, rtol, pacer } = this.loading;
    this.Q ??= await polynomialAt(model.unscaled, 1, pacer);
    const system = await ShiftedSystem.create(this.Q, complex(0, omega), 'reduced', this.symmetric, pacer);
    return system.solve(f, rtol, pacer).finally(() => this.symmetric.dispose());
  }
}

/** The solutions in order, from one subspace for as many frequencies as it can hold. `onRound` is told a share of all. */
async function* solutionsAt(
  omegas: number[],
  loading: Loading,
  onRound: (done: number) => void,
): AsyncGenerator<Solution> {
  const single = new SingleSolver(loading);
  if (drowns(loading)) {
    for (const omega of omegas) yield single.solve(omega);
    return;
  }
  for (let next = 0, width = omegas.length; next < omegas.length; ) {
    const some = omegas.slice(next, next + width);
    const band = new Band(some, loading);
    try {
      const reached = await band.settle((done) => onRound((next + (done * some.length) / 2) / omegas.length));
      // Where only a part was reached, the band was too wide.
      if (reached > 0 && reached < some.length && some.length > 2) {
        width = Math.ceil(some.length / 2);
        continue;
      }
      for await (const { omega, solution } of band.solutions()) yield solution ?? (await single.solve(omega));
      next += some.length;
    } finally {
      band.dispose();
    }
  }
}

function weightsFor(model: ScaledModel, top: number): Float64Array {
  const [k, d, m] = model.rowBounds(termsAt(model.unscaled));
  return rowWeights(k.map((entry, i) => sizeAt([entry, d[i], m[i]], complex(top))));
}

/** Solves (K + iωC − ω²M)x = f with ω = 2π·hz. It yields the frequencies in the order given. */
export async function* frequencyResponse(
  structure: Structure,
  load: HostVector | ComplexInput,
  options: ResponseOptions,
): AsyncGenerator<FrequencyResponse, void, void> {
  const { hz, rtol, signal, onProgress, symmetric: solverOptions } = responseSettings(options);
  const pacer = new Pacer(signal);
  const checked = checkStructure(structure);
  const n = checked.M.rows;
  const flat = toFlat(load, 'f');
  const f = checkComplexVector(isArrayLike(flat) ? { re: checkVector(flat, n, 'f') } : (flat as ComplexInput), [n]);
  const unit = powerOfTwoNear(maxNorm(f));
  const real = !checked.DM && maxNorm(parts(f).im) === 0;
  const omegas = hz.map((frequency) => 2 * Math.PI * frequency);
  const top = maxNorm(Float64Array.from(omegas));
  const model = await ScaledModel.of(checked, top, solverOptions.threads, pacer);
  const symmetric = new SymmetricSolvers(checked, solverOptions, model.unscaling);
  let [count, fraction] = [0, 0];
  const report = (done: number) => {
    fraction = Math.max(fraction, done);
    onProgress?.({ fraction, ...symmetric.counts });
  };
  try {
    const loading = { model, symmetric, f: scale(1 / unit, f), real, weights: weightsFor(model, top), rtol, pacer };
    for await (const solution of solutionsAt(omegas, loading, report)) {
      const x = checkFinite(scale(unit, solution.x));
      report(fraction + (1 - fraction) / (hz.length - count));
      yield { hz: hz[count++], x: parts(x), ...verdictOn(solution), counts: { ...symmetric.counts } };
    }
  } catch (error) {
    throw explained(error);
  } finally {
    symmetric.dispose();
    model.dispose();
  }
}
