import { complex } from '../../dense/complex.js';
import { explained } from '../../support/memory.js';
import { Pacer } from '../../support/pacer.js';
import { Judge, type Judged } from '../eigenpair.js';
import { checkModel } from '../model.js';
import { sweepSettings } from '../options.js';
import { ScaledModel } from '../scaled-model.js';
import { ComplexFactors } from '../shifted/factored.js';
import { SymmetricSolvers } from '../shifted/symmetric.js';
import type { ModelInput, Spectrum, SweepOptions } from '../types.js';
import { cover, type Search } from './cover.js';
import { pointsOf } from './points.js';
import { ProjectionRoute } from './projection-route.js';
import { reach, share } from './region.js';
import { shiftInvertAt } from './shift-invert.js';
import type { Speed } from './speed.js';
import { type Signature, signer, Tracker } from './tracking.js';

/** The search of a disc at one speed: by projection if that is the route and it succeeds, and else by shifted solves. */
function searchAt(speed: Speed, projection?: ProjectionRoute): Search {
  const { omega, settings, symmetric } = speed;
  const shiftInvert = shiftInvertAt(speed);
  let fraction = 0;
  return async (disc, cell, covered) => {
    const report = (done = 0) => {
      fraction = Math.max(fraction, Math.min(1, covered + done * share(cell, settings.region)));
      settings.onProgress?.({ omega, shift: complex(disc.re, disc.im), fraction, ...symmetric.counts });
    };
    report();
    return (await projection?.search(speed, disc, cell, report)) ?? shiftInvert(disc, cell, report);
  };
}

/** A spectrum whose modes have no numbers yet, but the signatures by which they get them. */
export type SignedSpectrum = Omit<Spectrum, 'eigenvalues'> & {
  eigenvalues: (Judged['pair'] & { signature: Signature })[];
};

/** The spectra at the points of a sweep from `first` to before `end`. */
export async function* spectraOf(
  input: ModelInput,
  options: SweepOptions,
  first = 0,
  end?: number,
): AsyncGenerator<SignedSpectrum, void, void> {
  const settings = sweepSettings(options);
  const points = pointsOf(input, settings).slice(first, end);
  const { region, maxShifts, rtol } = settings;
  const { memoryBudget, threads } = settings.symmetric;
  const pacer = new Pacer(settings.signal);
  const checked = await checkModel(input, settings.symmetric, pacer, settings.swept);
  const model = await ScaledModel.of(checked, reach(complex(0), region), threads, pacer);
  const symmetric = new SymmetricSolvers(checked, settings.symmetric, model.unscaling);
  let factors: ComplexFactors | undefined;
  try {
    factors = await ComplexFactors.of(model, settings.symmetric, pacer);
    const projection = settings.route === 'projection' ? new ProjectionRoute(model, memoryBudget) : undefined;
    let start = [region];
    const sign = signer(checked.M);
    for (const [k, point] of points.entries()) {
      const [{ omega }, unscaled] = [point, { ...checked, parameters: point.parameters }];
      const judge = await Judge.at(unscaled, omega, model, rtol, pacer);
      const search = searchAt(
        { omega, unscaled, judge, pointsLeft: points.length - k, model, symmetric, factors, settings, pacer },
        projection,
      );
      const { cells, eigenvalues: pairs, ...found } = await cover(region, start, maxShifts, search);
      start = cells;
      const eigenvalues = pairs.map((pair) => ({ ...pair, signature: sign(pair.vector) }));
      yield { ...point, eigenvalues, ...found, counts: { ...symmetric.counts } };
    }
  } catch (error) {
    throw explained(error);
  } finally {
    factors?.dispose();
    symmetric.dispose();
    model.dispose();
  }
}

/** The eigenvalues of (λ²M + λD_Ω + K_Ω)x = 0 in a rectangle. It yields each point's as soon as they are found. */
export async function* sweep(input: ModelInput, options: SweepOptions): AsyncGenerator<Spectrum, void, void> {
  const tracker = new Tracker();
  for await (const spectrum of spectraOf(input, options)) yield tracker.numbered(spectrum);
}
