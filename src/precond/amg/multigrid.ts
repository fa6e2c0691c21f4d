import type { Operator } from '../../backend/backend.js';
import type { Coordinates, Geometry } from '../../sparse/geometry.js';
import type { StoredSystem } from '../../sparse/scaled-system.js';
import type { Pacer } from '../../support/pacer.js';
import { option, optionSetTo } from '../../support/wording.js';
import type { Placement, Preconditioner, SetUpContext } from '../preconditioner.js';
import type { Aggregates } from './aggregation.js';
import type { Limits } from './algebra.js';
import { multiplyBlocks } from './blocks.js';
import { Coarsest } from './coarsest.js';
import { buildHierarchy, type Finest, type Hierarchy } from './hierarchy.js';
import { type Nodes, nodesAt, nodesOf, rigidMotions, translations } from './nodes.js';
import { placeCycle } from './placement.js';
import { recoverCoordinates } from './positions.js';

/** For each entry of A, the flops that the factor of a level may take: those of about thirty iterations. */
const FLOPS_AN_ENTRY = 1500;
/** Nor is a level worth analysing unless A has this many entries for each of its rows. */
const ENTRIES_A_ROW = 400;
const MOST_ROWS = 30_000;

/** What outlives `update`. */
interface Kept {
  nodes: Nodes;
  aggregates: Aggregates[];
  /** Those that A has shown, where the caller gave none. */
  recovered?: Coordinates;
}

function adviceOn(given: Geometry, { nodes, recovered }: Kept, irregular: number): string | undefined {
  if (irregular > 0) {
    return (
      `Multigrid expects a diagonal of one sign, but ${irregular} of its entries are zero or of the other. ` +
      `A saddle point is better served by ${optionSetTo('preconditioner', 'ldl or ildl', "'ldl' or 'ildl'")}.`
    );
  }
  if (given.coordinates || given.nearNullSpace || nodes.size === 1) return undefined;
  if (recovered)
    return `Multigrid has worked out the solid's shape from A. Its ${option('coordinates')} would save that time.`;
  return (
    `A has nodes of ${nodes.size} rows, as a structure has. Give their ${option('coordinates')}: multigrid takes several times ` +
    'fewer iterations when it knows the rotations.'
  );
}

/** Smoothed aggregation for a scaled symmetric matrix. */
export class Multigrid implements Preconditioner {
  /** By the depth of the level above each. */
  private readonly factored = new Map<number, Coarsest>();

  private constructor(
    readonly hierarchy: Hierarchy,
    private readonly limits: Omit<Limits, 'pacer'>,
    readonly advice?: string,
  ) {}

  static async create(system: StoredSystem, context: SetUpContext): Promise<Multigrid> {
    const { unscaled: A, column: scale } = system;
    const { geometry, symbolic, maxBytes, threads, pacer } = context;
    const limits = { maxBytes, threads, pacer };
    const plain = async (finest: Finest) =>
      new Multigrid(await buildHierarchy(finest, [], limits), { maxBytes, threads });
    const kept = await symbolic.keep<Kept>('amg', async () => {
      const nodes = geometry.coordinates ? nodesAt(geometry.coordinates, A.rows) : nodesOf(A);
      await pacer.breathe();
      const isKnown = geometry.coordinates ?? geometry.nearNullSpace;
      const recovered = isKnown ? undefined : await recoverCoordinates({ A, scale, nodes }, plain, limits);
      return { nodes, aggregates: [], recovered };
    });
    const { nodes, aggregates, recovered } = kept;
    const { coordinates = recovered, nearNullSpace } = geometry;
    const vectors = () => nearNullSpace ?? (coordinates ? rigidMotions(coordinates, A.rows) : translations(nodes));
    const hierarchy = await buildHierarchy({ A, scale, nodes, vectors }, aggregates, limits);
    return new Multigrid(hierarchy, { maxBytes, threads }, adviceOn(geometry, kept, hierarchy.irregular));
  }

  get gridSizes(): number[] {
    const { A, levels } = this.hierarchy;
    return [A.rows, ...levels.flatMap(({ coarse }) => (coarse ? coarse.A.rows * coarse.A.height : []))];
  }

  async on({ backend, A, definite, pacer }: Omit<Placement, 'A'> & Partial<Placement>): Promise<Operator> {
    const { levels } = this.hierarchy;
    const isDefinite = definite !== 'no';
    const depth = isDefinite || backend.batched ? levels.length - 1 : await this.firstAffordable(pacer);
    const last = await (await this.below(depth, pacer))?.on(backend, isDefinite, pacer);
    return placeCycle(
      { ...this.hierarchy, levels: levels.slice(0, depth + 1) },
      { first: A?.rounded, last },
      backend,
      pacer,
    );
  }

  async lowestModes(count: number, pacer: Pacer): Promise<Float64Array[]> {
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

  dispose(): void {
    for (const coarsest of this.factored.values()) coarsest.dispose();
  }

  /** The level below a depth, for a complete factor. */
  private async below(depth: number, pacer: Pacer): Promise<Coarsest | undefined> {
    const A = this.hierarchy.levels[depth].coarse?.A;
    if (A && !this.factored.has(depth)) this.factored.set(depth, await Coarsest.create(A, { ...this.limits, pacer }));
    return this.factored.get(depth);
  }

  /** The indefinite cycle ends as early as it can afford: a finer level has more of the negative eigenvalues right. */
  private async firstAffordable(pacer: Pacer): Promise<number> {
    const { levels, A } = this.hierarchy;
    const entries = A.values.length;
    for (const [depth, { nodes }] of levels.slice(1).entries()) {
      if (nodes.places.length > Math.min(MOST_ROWS, entries / ENTRIES_A_ROW)) continue;
      const { flops, bytes } = ((await this.below(depth, pacer)) as Coarsest).analysis;
      if (flops <= FLOPS_AN_ENTRY * entries && bytes <= (this.limits.maxBytes ?? bytes)) return depth;
      this.factored.delete(depth);
    }
    return levels.length - 1;
  }
}
