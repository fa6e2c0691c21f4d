import { complex } from '../../dense/complex.js';
import { explained } from '../../support/memory.js';
import { Pacer } from '../../support/pacer.js';
import { Judge } from '../eigenpair.js';
import { checkModel } from '../model.js';
import { sweepSettings } from '../options.js';
import { ScaledModel } from '../scaled-model.js';
import { SymmetricSolvers } from '../shifted/symmetric.js';
import type { ModelInput, Spectrum, SweepOptions } from '../types.js';
import { cover, type Search } from './cover.js';
import { ProjectionRoute } from './projection-route.js';
import { reach, share } from './region.js';
import { shiftInvertAt } from './shift-invert.js';
import type { Speed } from './speed.js';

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

/** The eigenvalues of (λ²M + λD_Ω + K_Ω)x = 0 in a rectangle. It yields each speed's as soon as they are found. */
export async function* sweep(input: ModelInput, options: SweepOptions): AsyncGenerator<Spectrum, void, void> {
  const settings = sweepSettings(options);
  const { region, maxShifts, rtol } = settings;
  const { memoryBudget, threads } = settings.symmetric;
  const pacer = new Pacer(settings.signal);
  const checked = await checkModel(input, settings.symmetric, pacer);
  const model = await ScaledModel.of(checked, reach(complex(0), region), threads, pacer);
  const symmetric = new SymmetricSolvers(checked, settings.symmetric, model.unscaling);
  try {
    const projection = settings.route === 'projection' ? new ProjectionRoute(model, memoryBudget) : undefined;
    let start = [region];
    for (const omega of settings.speeds) {
      const speed = { omega, model, symmetric, settings, pacer, judge: await Judge.at(omega, model, rtol, pacer) };
      const { cells, ...found } = await cover(region, start, maxShifts, searchAt(speed, projection));
      start = cells;
      yield { omega, ...found, counts: { ...symmetric.counts } };
    }
  } catch (error) {
    throw explained(error);
  } finally {
    symmetric.dispose();
    model.dispose();
  }
}
