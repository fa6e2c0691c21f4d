import type { CsrMatrix } from '../../sparse/csr.js';
import type { Factor } from '../../sparse/factor.js';
import type { Pacer } from '../../support/pacer.js';
import type { MatrixOptions, Operator, Resource } from '../backend.js';
import { Holding, type Packed, type Product } from './holding.js';
import { packRows } from './rows.js';
import type { Runtime } from './runtime.js';
import type { Tiling } from './tiling.js';
import { addressOf, type CpuVector, type CpuWorkspace } from './workspace.js';

/** From so many rows on, a method's vectors in four lanes overflow the cache, and only longer rows make up for that. */
const MANY_ROWS = 30_000;
const SHORT_ROW = 12;
/** A matrix with fewer entries stays in the cache, and plain rows are quicker to make than tiles. */
const LEAST_TILED = 1e5;

const operatorOf = (product: Product): Operator => ({
  apply(x, y) {
    if (!(y.workspace as CpuWorkspace).idle) product(y as CpuVector, addressOf(x), addressOf(y));
  },
});

/** An operator that owns what `pack` allocates. */
async function operator(
  runtime: Runtime,
  pack: (holding: Holding) => Packed | Promise<Packed>,
): Promise<Operator & Resource> {
  const holding = new Holding(runtime);
  try {
    const { product, renumbered } = await pack(holding);
    return {
      ...operatorOf(product),
      renumbered: renumbered && {
        order: renumbered.order,
        forth: operatorOf(renumbered.forth),
        back: operatorOf(renumbered.back),
        rounded: (pacer) => renumbered.rounded(pacer).then(operatorOf),
      },
      dispose: () => holding.dispose(),
    };
  } catch (error) {
    holding.dispose();
    throw error;
  }
}

const tiles = () => import('./tiles.js');

export const tiledOperator = (runtime: Runtime, A: Tiling, options: MatrixOptions, pacer: Pacer) =>
  operator(runtime, async (holding) => (await tiles()).packTiles(holding, A, options, pacer));

export async function matrixOperator(
  runtime: Runtime,
  A: CsrMatrix,
  options: MatrixOptions,
  pacer: Pacer,
): Promise<Operator & Resource> {
  const { single, scales, fixedPattern = false } = options;
  const stored = A.rowPtr[A.rows];
  const tiling =
    A.rows === A.cols &&
    (single || stored >= LEAST_TILED) &&
    (await (await tiles()).tilingOf(A, scales, fixedPattern, pacer));
  const product = tiling
    ? tiledOperator(runtime, tiling, options, pacer)
    : operator(runtime, (holding) => ({ product: packRows(holding, A, options) }));
  return { ...(await product), lanesPay: A.rows < MANY_ROWS || stored > SHORT_ROW * A.rows };
}

export function factorOperator(runtime: Runtime, F: Factor): Promise<Operator & Resource> {
  const { kernels, pass, team, n } = runtime;
  return operator(runtime, (holding) => {
    const coupling = new Float64Array(n + 1);
    coupling.set(F.inverseCoupling, 1);
    const factor = holding.allocate(kernels.factorBytes());
    const [rowOrder, columnOrder] = [holding.copy(F.rowOrder), holding.copy(F.columnOrder)];
    kernels.setFactor(factor, rowOrder, columnOrder, holding.copy(F.inverseDiagonal), holding.copy(coupling));
    const lower = holding.copyCsr(F.lowerTransposed);
    kernels.setTriangle(factor, 0, ...lower);
    kernels.setTriangle(factor, 1, ...(F.upper === F.lowerTransposed ? lower : holding.copyCsr(F.upper)));
    const work = holding.allocate(8 * 4 * (n + 1));
    const parts = Math.min(2, team.size, runtime.partsFor(F.upper.values.length));
    const product: Product = ({ lanes }, x, y) => {
      pass.flush();
      if (lanes === 1) return kernels.solve1(n, factor, work, x, y);
      team.spread(kernels.solve4, parts, parts, n, factor, work, x);
      kernels.collect4(parts, n, factor, work, y);
    };
    return { product };
  });
}
