import type { CsrMatrix } from '../../sparse/csr.js';
import type { Factor } from '../../sparse/factor.js';
import type { Pacer } from '../../support/pacer.js';
import type { MatrixOptions, Operator, Resource } from '../backend.js';
import { Holding, type Product } from './holding.js';
import { packRows } from './rows.js';
import type { Runtime } from './runtime.js';
import { packTiles } from './tiles.js';
import { addressOf, type CpuVector, type CpuWorkspace } from './workspace.js';

/** From so many rows on, a method's vectors in four lanes overflow the cache, and only longer rows make up for that. */
const MANY_ROWS = 30_000;
const SHORT_ROW = 12;

/** An operator that owns what `pack` allocates. */
async function operator(
  runtime: Runtime,
  pack: (holding: Holding) => Product | Promise<Product>,
): Promise<Operator & Resource> {
  const holding = new Holding(runtime);
  try {
    const product = await pack(holding);
    return {
      apply(x, y) {
        if (!(y.workspace as CpuWorkspace).idle) product(y as CpuVector, addressOf(x), addressOf(y));
      },
      dispose: () => holding.dispose(),
    };
  } catch (error) {
    holding.dispose();
    throw error;
  }
}

export async function matrixOperator(
  runtime: Runtime,
  A: CsrMatrix,
  options: MatrixOptions,
  pacer: Pacer,
): Promise<Operator & Resource> {
  const pack = async (holding: Holding) =>
    (await packTiles(holding, A, options, pacer)) ?? packRows(holding, A, options);
  const lanesPay = A.rows < MANY_ROWS || A.rowPtr[A.rows] > SHORT_ROW * A.rows;
  return { ...(await operator(runtime, pack)), lanesPay };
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
    return ({ lanes }, x, y) => {
      pass.flush();
      if (lanes === 1) return kernels.solve1(n, factor, work, x, y);
      team.spread(kernels.solve4, parts, parts, n, factor, work, x);
      kernels.collect4(parts, n, factor, work, y);
    };
  });
}
