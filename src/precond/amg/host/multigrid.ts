import type { Backend, Operator } from '../../../backend/backend.js';
import type { CsrMatrix } from '../../../sparse/csr.js';
import { LIGHT_SMOOTHING } from '../../../support/heuristics.js';
import type { Pacer } from '../../../support/pacer.js';
import type { Placement, Preconditioner } from '../../preconditioner.js';
import type { Aggregates } from '../aggregation.js';
import { type BlockMatrix, multiplyBlocks } from '../blocks.js';
import { Coarsest, isAffordable, isWorthAnalysing } from '../coarsest.js';
import { type Finest, lowestOf } from '../finest.js';
import { gridSizesOf, type Hierarchy } from '../hierarchy.js';
import { placeCycle } from '../placement.js';
import { hierarchyOnHost } from './hierarchy.js';
import { around, hostPlacer, SYMMETRIC } from './operators.js';
import type { Limits } from './workshop.js';

const isHeavy = ({ rows, colIdx }: CsrMatrix) =>
  colIdx.length >= Math.max(LIGHT_SMOOTHING.entries, LIGHT_SMOOTHING.row * rows);

/** A hierarchy that the host has made, and copies to a backend. */
export class HostMultigrid implements Preconditioner {
  /** By the depth of the level above each. */
  private readonly factored = new Map<number, Coarsest>();
  advice?: string;

  private constructor(
    private readonly finest: Finest,
    readonly hierarchy: Hierarchy<BlockMatrix>,
    private readonly limits: Omit<Limits, 'pacer'>,
  ) {}

  static async create(finest: Finest, kept: Aggregates[], limits: Limits): Promise<HostMultigrid> {
    const { maxBytes, threads } = limits;
    return new HostMultigrid(finest, await hierarchyOnHost(finest, kept, limits), { maxBytes, threads });
  }

  get gridSizes(): number[] {
    return gridSizesOf(this.hierarchy);
  }

  async on({ backend, A, definite, pacer }: Omit<Placement, 'A'> & Partial<Placement>): Promise<Operator> {
    const { levels } = this.hierarchy;
    const isDefinite = definite !== 'no';
    const depth = isDefinite || backend.batched ? levels.length - 1 : await this.firstAffordable(pacer);
    const last = await (await this.below(depth, pacer))?.on(backend, isDefinite, pacer);
    const matrix = await this.finestOn(backend, A, pacer);
    const { renumbered } = matrix;
    const hierarchy = { ...this.hierarchy, levels: levels.slice(0, depth + 1) };
    if (renumbered) {
      const { nodes } = levels[0];
      hierarchy.levels[0] = { ...levels[0], nodes: { ...nodes, places: renumbered.order.map((i) => nodes.places[i]) } };
    }
    const degree = !isDefinite && !backend.batched && isHeavy(this.finest.A) ? 1 : undefined;
    const ends = { first: (await renumbered?.rounded(pacer)) ?? matrix, last };
    const cycle = await placeCycle(hierarchy, ends, hostPlacer(hierarchy, backend, pacer), degree);
    return renumbered ? around(renumbered, cycle) : cycle;
  }

  lowestModes(count: number, pacer: Pacer): Promise<Float64Array[]> {
    return lowestOf(this.finest, count, (rest) => this.coarseModes(rest, pacer));
  }

  dispose(): void {
    for (const coarsest of this.factored.values()) coarsest.dispose();
  }

  /** The finest matrix, from the `product` that the backend has already if that serves. */
  private async finestOn(backend: Backend, product: Operator | undefined, pacer: Pacer): Promise<Operator> {
    const { A, scale, negated } = this.finest;
    const shared = product?.renumbered ? product : product?.rounded;
    if (shared && !negated) return shared;
    const scales = { row: negated ? scale.map((s) => -s) : scale, column: scale };
    return backend.matrix(A, { ...SYMMETRIC, scales }, pacer);
  }

  private async coarseModes(count: number, pacer: Pacer): Promise<Float64Array[]> {
    const { levels } = this.hierarchy;
    const modes = (await (await this.below(levels.length - 1, pacer))?.lowestModes(count, pacer)) ?? [];
    for (const { nodes, coarse } of [...levels].reverse()) {
      for (const [k, mode] of modes.entries()) {
        if (coarse) modes[k] = multiplyBlocks(coarse.P, nodes, mode);
        await pacer.breathe();
      }
    }
    return modes;
  }

  /** The level below a depth, for a complete factor. */
  private async below(depth: number, pacer: Pacer): Promise<Coarsest | undefined> {
    const A = this.hierarchy.levels[depth].coarse?.A;
    if (A && !this.factored.has(depth)) this.factored.set(depth, await Coarsest.create(A, { ...this.limits, pacer }));
    return this.factored.get(depth);
  }

  private async firstAffordable(pacer: Pacer): Promise<number> {
    const { levels } = this.hierarchy;
    const { A } = this.finest;
    for (const [depth, { nodes }] of levels.slice(1).entries()) {
      if (!isWorthAnalysing(nodes.places.length, A)) continue;
      if (isAffordable(((await this.below(depth, pacer)) as Coarsest).analysis, A, this.limits.maxBytes)) return depth;
      this.factored.delete(depth);
    }
    return levels.length - 1;
  }
}
