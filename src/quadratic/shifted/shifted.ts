import { parts, stack, unstack } from '../../dense/complex.js';
import { checkOptions, invalidOption, RULES } from '../../solver/options.js';
import { shown } from '../../sparse/validate.js';
import { SolverError } from '../../support/error.js';
import { guarded } from '../../support/memory.js';
import { Pacer } from '../../support/pacer.js';
import { checkFinite, verdictOn } from '../equations.js';
import { checkComplexVector, checkModel } from '../model.js';
import { shiftedSettings } from '../options.js';
import { checkSpeed, polynomialAt } from '../polynomial.js';
import type { Complex, ModelInput, ShiftedOptions, ShiftedResult, ShiftedSolver } from '../types.js';
import { SymmetricSolvers } from './symmetric.js';
import { ShiftedSystem } from './system.js';

function checkShift(gamma: Complex): Complex {
  for (const part of ['re', 'im'] as const) {
    if (Number.isFinite(gamma?.[part])) continue;
    throw invalidOption(
      `The shift must be { re, im } with finite numbers, but its ${part} is ${shown(gamma?.[part])}.`,
    );
  }
  return { re: gamma.re, im: gamma.im };
}

async function solveEither(system: ShiftedSystem, f: Float64Array, rtol: number, pacer: Pacer) {
  if (f.length === 2 * system.polynomial.M.rows) return system.solve(f, rtol, pacer);
  const { x, y, ...rest } = await system.solveCompanion(...unstack(f), rtol, pacer);
  return { x: stack(x, y), ...rest };
}

/** A solver for the shifted systems of a model. Its set-up for one |γ| serves every speed. */
export async function createShiftedSolver(input: ModelInput, options?: ShiftedOptions): Promise<ShiftedSolver> {
  const settings = shiftedSettings(options);
  const model = await checkModel(input, settings.symmetric, new Pacer(settings.signal));
  const symmetric = new SymmetricSolvers(model, settings.symmetric);
  let last: { omega: number; system: ShiftedSystem } | undefined;
  let queue: Promise<unknown> = Promise.resolve();
  let disposed = false;

  async function systemFor(omega: number, gamma: Complex, pacer: Pacer): Promise<ShiftedSystem> {
    const same = last?.omega === omega ? last.system : undefined;
    if (same?.gamma.re === gamma.re && same.gamma.im === gamma.im) return same;
    last?.system.dispose();
    const polynomial = same?.polynomial ?? (await polynomialAt(model, omega, pacer));
    last = { omega, system: await ShiftedSystem.create(polynomial, gamma, settings.route, symmetric, pacer) };
    return last.system;
  }

  async function run(omega: number, gamma: Complex, f: Float64Array, pacer: Pacer): Promise<ShiftedResult> {
    if (disposed) throw new SolverError('disposed', 'The shifted solver has been disposed.');
    await pacer.breathe();
    const system = await systemFor(omega, gamma, pacer);
    const solution = await solveEither(system, f, settings.rtol, pacer);
    checkFinite(solution.x);
    return { z: parts(solution.x), ...verdictOn(solution), route: solution.route, backend: symmetric.backend };
  }

  return {
    async solve(omega, gamma, f, solveOptions) {
      checkSpeed(omega, input);
      const [shift, rightSide] = [checkShift(gamma), checkComplexVector(f, [model.M.rows, 2 * model.M.rows])];
      const { signal = settings.signal } = checkOptions(solveOptions, { signal: RULES.solve.signal });
      // Solves share their work space, so they take turns.
      const result = queue.then(() => guarded(run)(omega, shift, rightSide, new Pacer(signal)));
      queue = result.catch(() => {});
      return result;
    },
    get counts() {
      return { ...symmetric.counts };
    },
    dispose() {
      disposed = true;
      queue = queue.then(() => {
        last?.system.dispose();
        last = undefined;
        symmetric.dispose();
      });
    },
  };
}
