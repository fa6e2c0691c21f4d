// Modes of a model whose complete factor does not fit: LOBPCG, preconditioned by multigrid.
import { axpy, dot, maxNorm, norm, scale } from '../dense/vector.js';
import { type LobpcgRequest, type LobpcgResult, lobpcg } from '../eigen/lobpcg.js';
import { byValue, isAccurate, type Pair } from '../eigen/pair.js';
import type { Pencil } from '../eigen/pencil.js';
import type { SliceRequest, Slices } from '../eigen/slice-types.js';
import { multigridOnDevice, multigridOnHost } from '../precond/amg/multigrid.js';
import { SymbolicCache } from '../precond/symbolic-cache.js';
import { cheapestAnalysis } from '../solver/auto/ordering.js';
import { DeviceSetUp } from '../solver/device-set-up.js';
import { add, type CsrMatrix, diagonal, identity, multiply } from '../sparse/csr.js';
import { equilibrate } from '../sparse/equilibration.js';
import type { Geometry } from '../sparse/geometry.js';
import { multiplyBy } from '../sparse/scaling.js';
import { randomVector } from '../support/random.js';
import { option } from '../support/wording.js';

/** The cycle is made in f32, so its matrix must be further from singular than a factor's. */
const FURTHER_BELOW_ZERO = 100;
/** The iteration measures residuals with the rows scaled, so it aims this far below the tolerance: at first, and if that fails. */
const MARGINS = [4, 4000];
/** A row whose diagonal entry outweighs the rest of it by this much holds a penalty. */
const PENALTY = 1e3;
/** The share of a starting vector that is random. */
const RANDOM_SHARE = 1e-3;

/**
 * The coarse levels know nothing of a part that is uncoupled, or nearly so. A random part in each starting vector has
 * some of its modes, and the residuals cannot fall until the iteration has either damped those or brought them out.
 */
function roughened(vectors: Float64Array[]): Float64Array[] {
  for (const [k, x] of vectors.entries()) {
    const random = randomVector(x.length, k, -1, 1);
    axpy((RANDOM_SHARE * norm(x)) / norm(random), random, x);
  }
  return vectors;
}

/** The rows of A − λB that their diagonal dominates. */
function penaltyRows({ rows, rowPtr, colIdx, values }: CsrMatrix, masses: Float64Array, value: number): number[] {
  const found: number[] = [];
  for (let i = 0; i < rows; i++) {
    let margin = -Math.abs(value) * masses[i];
    for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) margin += Math.abs(values[p]) / (colIdx[p] === i ? PENALTY : -1);
    if (margin > 0) found.push(i);
  }
  return found;
}

/** Solves the penalty rows of (A − λB)x = 0 for their own entries, which are too small for the iteration to see. */
function relax(A: CsrMatrix, B: CsrMatrix, rows: number[], value: number, x: Float64Array): void {
  for (const i of rows) x[i] = 0;
  for (const i of [...rows, ...rows, ...rows]) {
    let [own, others] = [0, 0];
    for (const [{ rowPtr, colIdx, values }, factor] of [[A, 1] as const, [B, -value] as const]) {
      for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
        if (colIdx[p] === i) own += factor * values[p];
        else others += factor * values[p] * x[colIdx[p]];
      }
    }
    x[i] = -others / own;
  }
}

/**
 * What the iteration sees: with S = K − shift·M, the pencil (S, unit·M + mixed·S), scaled by `row` on both sides. It has
 * the vectors of (K, M), and mixing makes its second matrix definite where M is not.
 */
function iteratedPencil(pencil: Pencil) {
  const { B: M = identity(pencil.A.rows) } = pencil;
  const shift = FURTHER_BELOW_ZERO * pencil.belowZero;
  const S = pencil.shifted(shift);
  const row = equilibrate(S);
  const masses = diagonal(M);
  const unit = 1 / maxNorm(masses.map((mass, i) => mass * row[i] ** 2));
  const mixed = masses.includes(0) ? 1 : 0;
  return {
    ...{ M, S, shift, row, masses },
    metric: () => (mixed ? add(unit, M, mixed, S) : { ...M, values: M.values.map((entry) => unit * entry) }),
    thetaOf: (value: number) => 1 / (unit / (value - shift) + mixed),
    lambdaOf: (theta: number) => shift + (unit * theta) / (1 - mixed * theta),
  };
}

type Iterated = ReturnType<typeof iteratedPencil>;

/** The top of the band, with the modes that lie on it. */
const ceilingOf = ({ pencil, high, open, tolerance }: SliceRequest) =>
  high + (open ? -1 : 1) * Math.max(tolerance * high, -pencil.belowZero);

/**
 * The request in the iteration's values. It works up from the lowest mode, also for a band that starts higher, and goes
 * on to the first mode past the band: one that has been overlooked comes out before that converges.
 */
function goalOf(
  request: SliceRequest,
  { masses, thetaOf }: Iterated,
  margin: number,
): Pick<LobpcgRequest, 'wanted' | 'ceiling' | 'limit'> {
  const { low, high, open, count = Infinity, tolerance } = request;
  const finite = masses.filter((mass) => mass > 0).length;
  const ceiling = ceilingOf(request);
  return {
    wanted(thetas) {
      const under = (value: number) => thetas.filter((theta) => theta < thetaOf(value)).length;
      return Math.min(
        (low > -Infinity ? under(low) : 0) + count,
        high < Infinity ? under(ceiling) + (open ? 0 : 1) : finite,
        finite,
      );
    },
    ceiling: count === Infinity ? thetaOf(ceiling) : undefined,
    limit: (theta, { weight }) => (tolerance / margin) * Math.abs(theta - thetaOf(0)) * weight,
  };
}

/** The wanted pairs in the caller's terms, judged by the caller's entries. */
async function pairsOf(found: LobpcgResult, request: SliceRequest, iterated: Iterated): Promise<Pair[]> {
  const { pencil, low, count, tolerance, pacer } = request;
  const { M, row, masses, lambdaOf } = iterated;
  const fixed = penaltyRows(pencil.A, masses, lambdaOf(found.values[found.count - 1] ?? 0));
  const pairs: Pair[] = [];
  for (const [k, scaled] of found.vectors.slice(0, found.count).entries()) {
    const x = multiplyBy(row, scaled.slice());
    relax(pencil.A, M, fixed, lambdaOf(found.values[k]), x);
    const pair = pencil.judge(scale(dot(x, multiply(M, x)) ** -0.5, x));
    const pastLow = low === -Infinity || pair.value >= Math.max(low * (1 - tolerance), pair.noise);
    if (pastLow && pair.value <= Math.max(ceilingOf(request), request.high)) pairs.push(pair);
    await pacer.breathe();
  }
  return pairs.sort(byValue).slice(0, count);
}

export async function modesByMultigrid(request: SliceRequest, geometry: Geometry, threads?: number): Promise<Slices> {
  const { backend, maxCount, tolerance, pacer } = request;
  const iterated = iteratedPencil(request.pencil);
  const { S, row, shift } = iterated;
  const system = { unscaled: S, symmetric: true, row, column: row };
  const symbolic = new SymbolicCache(cheapestAnalysis);
  const setUp = backend.batched ? multigridOnDevice : multigridOnHost;
  const multigrid = await setUp(system, { symbolic, geometry, threads, pacer });
  try {
    const placed = (matrix: CsrMatrix) => backend.matrix(matrix, { symmetric: true, scales: system }, pacer);
    const placement = { backend, definite: 'required', pacer } as const;
    const onDevice = backend.batched ? await DeviceSetUp.create(system, multigrid, placement) : undefined;
    const [A, B] = [onDevice?.A ?? (await placed(S)), await placed(iterated.metric())];
    const T = onDevice?.T ?? (await multigrid.on({ ...placement, A }));
    const attempt = async (margin: number, start?: Float64Array[]) => {
      const found = await lobpcg({
        ...{ backend, A, B, T, start, maxCount: maxCount + 1, pacer },
        ...goalOf(request, iterated, margin),
        lowestModes: async (block) => (start ? [] : roughened(await multigrid.lowestModes(block, pacer))),
        onProgress: (wanted, converged) => request.onProgress?.(converged, wanted),
      });
      const pairs = await pairsOf(found, request, iterated);
      return { found, pairs, accurate: pairs.every((pair) => isAccurate(pair, tolerance, -shift)) };
    };
    const first = await attempt(MARGINS[0]);
    const again = first.found.converged && !first.accurate;
    const { found, pairs, accurate } = again ? await attempt(MARGINS[1], first.found.vectors) : first;
    return {
      pairs,
      total: found.vectors.length > 0 ? pairs.length : Math.max(0, found.count - 1),
      certain: false,
      converged: first.found.converged && accurate,
      applications: found.applications,
      advice:
        `No complete factor fits into ${option('memoryBudget')}, so multigrid served. ${multigrid.advice ?? ''}`.trim(),
    };
  } finally {
    multigrid.dispose();
  }
}
