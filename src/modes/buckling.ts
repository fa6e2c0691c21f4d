// (K + λ·KG)x = 0 is the pencil KG·x = μKx with μ = −1/λ, whose inner product is K's. Its lowest values are the first
// positive factors, and those of −KG the first negative ones. A factor of KG − μK counts the factors between 0 and λ.
import type { Backend } from '../backend/backend.js';
import type { Analysis } from '../direct/symbolic.js';
import { byValue, type Pair } from '../eigen/pair.js';
import { Pencil, type PencilOptions } from '../eigen/pencil.js';
import type { Slices } from '../eigen/slice-types.js';
import { cheapestAnalysis } from '../solver/auto/ordering.js';
import { Devices } from '../solver/devices.js';
import { checkOptions, invalidOption, RULES, type Rule } from '../solver/options.js';
import { add, type CsrMatrix } from '../sparse/csr.js';
import type { MatrixInput } from '../sparse/foreign.js';
import { invalidMatrix } from '../sparse/validate.js';
import { defaultMemoryBudget, guarded } from '../support/memory.js';
import { Pacer } from '../support/pacer.js';
import { extremeValues } from './extremes.js';
import { COUNT, checkCount, checkSymmetric } from './input.js';
import { certaintyInWords } from './message.js';
import { onBestBackend, SHARED_RULES, vectorsFitting, withFixedSign } from './shared.js';
import type { Buckling, BucklingOptions } from './types.js';

const { maxCount: _, ...COMMON_RULES } = SHARED_RULES;
const BUCKLING_RULES = {
  count: COUNT,
  threads: RULES.solver.threads,
  ...COMMON_RULES,
} satisfies Record<keyof BucklingOptions, Rule>;

/** A factor that is this many times the first counts as infinite: rounding gives such ones to the null vectors of KG. */
const INFINITE = 1e9;
/** A search starts at this multiple of its lowest value's estimate. */
const OUTSIDE = 1.05;

interface Task extends Required<Pick<BucklingOptions, 'count' | 'rtol' | 'memoryBudget'>> {
  K: CsrMatrix;
  KG: CsrMatrix;
  factors: PencilOptions;
  pacer: Pacer;
  onProgress: BucklingOptions['onProgress'];
}

/** The factors of one sign, and an estimate of the lowest μ that belongs to them. */
interface Side {
  sign: 1 | -1;
  lowest: number;
}

/** The load factors λ of least magnitude with (K + λ·KG)x = 0, for a positive definite K and a symmetric KG. */
export function buckling(K: MatrixInput, KG: MatrixInput, options: BucklingOptions): Promise<Buckling> {
  return guarded(checkAndFind)(K, KG, options);
}

async function checkAndFind(stiffness: MatrixInput, geometric: MatrixInput, given: BucklingOptions): Promise<Buckling> {
  const options = { rtol: 1e-8, memoryBudget: defaultMemoryBudget(), ...checkOptions(given, BUCKLING_RULES) };
  const { count, rtol, memoryBudget, threads, onProgress } = options;
  if (count === undefined) throw invalidOption('Say how many factors to find: { count: N }.');
  const pacer = new Pacer(options.signal);
  await pacer.breathe();
  const K = checkSymmetric(stiffness, 'K');
  checkCount(count, K.rows);
  await pacer.breathe();
  const KG = checkSymmetric(geometric, 'KG');
  if (KG.rows !== K.rows) throw invalidMatrix(`KG has ${KG.rows} rows, but K has ${K.rows}.`);
  if (KG.values.every((value) => value === 0)) throw invalidMatrix('KG is zero, so no load makes the model buckle.');
  // The order must follow K's diagonal, which every factor has, and not the zeros on that of KG.
  let analysis: Promise<Analysis> | undefined;
  const analyse = () => (analysis ??= cheapestAnalysis(add(1, K, 0, KG), pacer, threads));
  const factors = { maxBytes: memoryBudget, threads, analyse, definite: true };
  const task = { K, KG, factors, count, rtol, memoryBudget, pacer, onProgress };
  const sides = await sidesOf(task);
  const devices = new Devices(options);
  return onBestBackend({ devices, n: K.rows, worthwhile: false }, (backend) => findOn(backend, sides, task));
}

/** Checks that K is definite. The side with the first factor comes first. */
async function sidesOf({ K, KG, factors, pacer }: Task): Promise<Side[]> {
  const inverse = await new Pencil(K, undefined, factors).factorAt(0, pacer);
  try {
    const { negative, zero } = inverse.inertia;
    if (negative + zero > 0) {
      throw invalidMatrix(
        `K must be positive definite, but ${negative} of its eigenvalues are negative and ${zero} within rounding of 0. ` +
          'Fix the rigid-body motions, and apply constraints by elimination or by a penalty, not by multipliers.',
      );
    }
    const [low, high] = await extremeValues(KG, K, inverse, pacer);
    const sides: Side[] = [
      { sign: 1, lowest: low },
      { sign: -1, lowest: -high },
    ];
    return sides.sort((a, b) => a.lowest - b.lowest);
  } finally {
    inverse.dispose();
  }
}

async function findOn(backend: Backend, sides: Side[], task: Task): Promise<Omit<Buckling, 'backend'>> {
  const { K, KG, count, pacer } = task;
  const searches: Slices[] = [];
  let pairs: (Pair & Pick<Side, 'sign'>)[] = [];
  for (const { sign, lowest } of sides) {
    // Once there are enough factors, only smaller ones matter, and a single count often shows that there are none.
    const last: Pair | undefined = pairs[count - 1];
    const high = last?.value ?? (pairs[0]?.value ?? sides[0].lowest) / INFINITE;
    const known = pairs.length;
    const { sliceSpectrum } = await import('../eigen/index.js');
    const found = await sliceSpectrum({
      ...{ backend, low: -Infinity, high, open: true, count, maxCount: count, tolerance: task.rtol, pacer },
      pencil: new Pencil({ ...KG, values: KG.values.map((value) => sign * value) }, K, task.factors),
      start: OUTSIDE * Math.min(lowest, high),
      farEnd: !last && lowest < high,
      maxVectors: vectorsFitting(task.memoryBudget, K.rows),
      onProgress: (more) => task.onProgress?.({ count: Math.min(count, known + more), total: count }),
    });
    searches.push(found);
    pairs = [...pairs, ...found.pairs.map((pair) => ({ ...pair, sign }))].sort(byValue).slice(0, count);
  }
  const worst = searches.find(({ converged }) => !converged) ?? searches.find(({ certain }) => !certain) ?? searches[0];
  const { certain, converged } = worst;
  const fewer =
    converged && pairs.length < count ? ` KG is singular, and only ${pairs.length} of the factors are finite.` : '';
  return {
    factors: pairs.map(({ value, sign }) => -sign / value),
    vectors: pairs.map(({ vector }) => withFixedSign(vector)),
    residuals: pairs.map(({ residual, magnitude }) => residual / magnitude),
    certain,
    converged,
    message: certaintyInWords(worst, 'factors', () => 'their digits') + fewer,
  };
}
