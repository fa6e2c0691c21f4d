import { hostOperator } from '../backend/host-operator.js';
import { diagonalFactor } from '../direct/diagonal.js';
import type { Factorisation, FactorOptions } from '../direct/factorisation.js';
import { factorise } from '../direct/factorise.js';
import type { Analysis } from '../direct/symbolic.js';
import { type CsrMatrix, isDiagonal } from '../sparse/csr.js';
import type { StoredSystem } from '../sparse/scaled-system.js';
import {
  ANALYSIS_PRICE,
  FACTOR_ITERATIONS,
  FACTOR_PRICE,
  FACTOR_ROW_PRICE,
  ROUNDING_PAYS,
} from '../support/heuristics.js';
import { Pacer } from '../support/pacer.js';
import type { PreconditionerKind } from './preconditioner.js';

type ScaledOptions = FactorOptions & { scale: Float64Array };

/** A factor in f64. If its inertia is wanted, any zero pivots get a second look. */
async function doubleFactor(A: CsrMatrix, analysis: Analysis, options: ScaledOptions): Promise<Factorisation> {
  const first = await factorise(A, analysis, {
    ...options,
    precision: 'double',
    mayPerturb: options.certify === false,
  });
  if (first.inertia.zero === 0 || (options.certify === false && !first.inertia.certain)) return first;
  const { secondLook, underScales } = await import('../direct/second-look.js');
  return underScales(await options.pacer.run(secondLook(first, A, analysis, options)), options.scale);
}

/** A factor in f32 gives way to one in f64 unless it proves its inertia. Without room for that, it is at least not rounded. */
async function soundFactor(A: CsrMatrix, analysis: Analysis, options: ScaledOptions): Promise<Factorisation> {
  if (options.precision !== 'single') return doubleFactor(A, analysis, options);
  const { rounded = analysis.flops > ROUNDING_PAYS.flops * analysis.stored, maxBytes = Infinity } = options;
  const single = await factorise(A, analysis, { ...options, rounded, certify: true });
  const fits = analysis.bytes <= maxBytes;
  if (single.inertia.certain || !(fits || rounded)) return single;
  single.dispose();
  return fits ? doubleFactor(A, analysis, options) : soundFactor(A, analysis, { ...options, rounded: false });
}

/** The complete LDLᵀ. Unless it is set up `onDevice`, it is made and applied on the host, whatever the backend. */
export const ldl: PreconditionerKind = ({ ordering, storage = 'double' }) => ({
  name: 'ldl',
  label: 'ldl',
  ordering,
  storage,
  traits: { needsEntries: true, needsSymmetry: true, exact: true, factorises: true, setsUpOnDevice: true },
  cost({ n, entries: nonzeros, sample, complete = { flops: Infinity, entries: Infinity } }) {
    const { flop, entry, apply } = FACTOR_PRICE[storage];
    const iterations = FACTOR_ITERATIONS[storage];
    const arcs = nonzeros / (sample?.rowsOfNode ?? 1) ** 2;
    const analysis = complete.bytes ? 0 : ANALYSIS_PRICE.arc * arcs + ANALYSIS_PRICE.entry * complete.entries;
    // Only a diagonal matrix's factor has no entries, and that is in hand.
    const row = complete.entries > 0 ? FACTOR_ROW_PRICE : { factor: 0, solve: 1 };
    const setUp = analysis + row.factor * n + flop * complete.flops + entry * complete.entries;
    return {
      setUp,
      apply: apply * complete.entries + row.solve * n,
      iterations,
      dependentSteps: Infinity,
    };
  },
  async setUp(system, { symbolic, onDevice, ...options }) {
    const { unscaled, row: scale, twinSign } = system as StoredSystem;
    const analysed = () => symbolic.analysis(unscaled, ordering, options.pacer);
    if (onDevice) return (await import('./ldl-on-device.js')).ldlOnDevice(await analysed(), options);
    const factorisation = isDiagonal(unscaled)
      ? diagonalFactor(unscaled, scale)
      : await soundFactor(unscaled, await analysed(), { ...options, scale, twinSign, precision: storage });
    const { entries, inertia, precision } = factorisation;
    const complete = precision === 'double' || inertia.certain;
    return {
      factorisation,
      summary: {
        entries,
        complete,
        negativePivots: inertia.negative,
        replacedPivots: inertia.zero,
        precision,
        backend: 'cpu',
      },
      on: async ({ definite }) =>
        hostOperator(async (lanes) => {
          // The operator outlives this call and its signal.
          await factorisation.solve(lanes, new Pacer(), { definite: definite === 'required' });
          return lanes;
        }),
      dispose: () => factorisation.dispose(),
    };
  },
});
