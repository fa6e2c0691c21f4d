import { addScaled, complex, over, parts, polar, times } from '../../dense/complex.js';
import { powerOfTwoNear } from '../../dense/powers.js';
import { maxNorm, scale } from '../../dense/vector.js';
import { invalidOption } from '../../solver/options.js';
import { explained } from '../../support/memory.js';
import { Pacer } from '../../support/pacer.js';
import { option } from '../../support/wording.js';
import { sizeAt } from '../eigenpair.js';
import { checkFinite, rowWeights, type Solution, verdictOn } from '../equations.js';
import { checkStructure } from '../model.js';
import { responseSettings } from '../options.js';
import { termsAt } from '../polynomial.js';
import { ScaledModel } from '../scaled-model.js';
import { ComplexFactors } from '../shifted/factored.js';
import { SymmetricSolvers } from '../shifted/symmetric.js';
import { type FrequencyResponse, type LoadInput, QUANTITIES, type ResponseRequest, type Structure } from '../types.js';
import type { Loading } from './band.js';
import { loadCases } from './loads.js';
import { ModalDamping } from './modal.js';
import { PointSolver } from './solutions.js';

type Settings = ReturnType<typeof responseSettings>;
type Report = (done: number) => void;

function weightsFor(model: ScaledModel, top: number): Float64Array {
  const [k, d, m] = model.rowBounds(termsAt(model.unscaled));
  return rowWeights(k.map((entry, i) => sizeAt([entry, d[i], m[i]], complex(top))));
}

async function* withModalDamping(
  solver: PointSolver,
  omegas: number[],
  { modalDamping, rtol }: Settings,
  report: Report,
) {
  const damping = new ModalDamping(modalDamping, omegas, rtol);
  const atNodes: Solution[][] = [];
  for (const [k, group] of damping.groups.entries()) {
    for await (const solutions of solver.solutionsAt(group, () => {})) atNodes.push(solutions);
    report((k + 1) / damping.groups.length / 2);
  }
  const [poles, left] = [omegas.map((omega) => damping.pole(omega)), omegas.values()];
  for await (const solutions of solver.solutionsAt(poles, (done) => report((1 + done) / 2))) {
    const omega = left.next().value as number;
    yield solutions.map((atPole, k) =>
      damping.response(
        omega,
        atPole,
        atNodes.map((cases) => cases[k]),
        rtol,
      ),
    );
  }
}

/** Without a C, (1 + iη)K − ω²M is 1 + iη times the undamped K + λ²M, at a λ off the axis. */
async function* withLossFactor(solver: PointSolver, omegas: number[], { lossFactor, rtol }: Settings, report: Report) {
  const turn = polar(Math.hypot(1, lossFactor) ** -0.5, -Math.atan(lossFactor) / 2);
  const points = omegas.map((omega) => ({ lambda: times(complex(0, omega), turn), rtol }));
  const inverse = over(complex(1), complex(1, lossFactor));
  for await (const solutions of solver.solutionsAt(points, report))
    yield solutions.map((solution) => ({ ...solution, x: addScaled(inverse, solution.x) }));
}

/** Each load's displacement, a frequency at a time. */
async function* displacements(
  omegas: number[],
  loading: Loading,
  settings: Settings,
  report: Report,
): AsyncGenerator<Solution[]> {
  const { lossFactor, modalDamping, rtol } = settings;
  const { DM } = loading.model.unscaled;
  const factors = await ComplexFactors.of(loading.model, settings.symmetric, loading.pacer);
  const solver = new PointSolver(loading, factors, DM ? lossFactor : 0);
  try {
    if (modalDamping > 0) yield* withModalDamping(solver, omegas, settings, report);
    else if (lossFactor > 0 && !DM) yield* withLossFactor(solver, omegas, settings, report);
    else
      yield* solver.solutionsAt(
        omegas.map((omega) => ({ lambda: complex(0, omega), rtol })),
        report,
      );
  } finally {
    factors.dispose();
  }
}

/** Solves (K + iωC − ω²M)x = f with ω = 2π·hz. It yields the frequencies in the order given, and at each the load cases. */
export async function* frequencyResponse(
  structure: Structure,
  load: LoadInput | readonly LoadInput[] | undefined,
  options: ResponseRequest,
): AsyncGenerator<FrequencyResponse, void, void> {
  const settings = responseSettings(options);
  const { hz, signal, onProgress, symmetric: solverOptions } = settings;
  const pacer = new Pacer(signal);
  const checked = checkStructure(structure);
  if (checked.DM && settings.modalDamping > 0)
    throw invalidOption(
      `${option('modalDamping', 'The option modalDamping')} is all of the damping. Leave it out, or else C.`,
    );
  const cases = loadCases(load, checked, settings.base);
  const units = cases.map((f) => powerOfTwoNear(maxNorm(f)));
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
    const loads = cases.map((f, k) => scale(1 / units[k], f));
    const loading = { model, symmetric, loads, weights: weightsFor(model, top), rtol: settings.rtol, pacer };
    for await (const solutions of displacements(omegas, loading, settings, report)) {
      const omega = omegas[count];
      const derivative = [complex(1), complex(0, omega), complex(-omega * omega)][
        QUANTITIES.indexOf(settings.quantity)
      ];
      report(fraction + (1 - fraction) / (hz.length - count));
      for (const [k, solution] of solutions.entries()) {
        const x = parts(checkFinite(scale(units[k], addScaled(derivative, solution.x))));
        const roundingLevel = solution.atRoundingLevel && { roundingLevel: solution.error };
        const counts = { ...symmetric.counts };
        yield {
          hz: hz[count],
          ...(cases.length > 1 && { case: k + 1 }),
          x,
          ...verdictOn(solution),
          ...roundingLevel,
          counts,
        };
      }
      count++;
    }
  } catch (error) {
    throw explained(error);
  } finally {
    symmetric.dispose();
    model.dispose();
  }
}
