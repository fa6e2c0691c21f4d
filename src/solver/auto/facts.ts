import { bytesNeeded } from '../../direct/symbolic.js';
import { estimateFactor, type FactorSize, sizeFromFlops } from '../../ordering/estimate.js';
import type { Facts } from '../../precond/preconditioner.js';
import { isDiagonal } from '../../sparse/csr.js';
import { type Sample, sampleRows } from '../../sparse/sample.js';
import { CUBE_FLOPS, PLAIN_GROWTH, PLAIN_ITERATIONS, SCALAR_STENCIL } from '../../support/heuristics.js';
import type { Pacer } from '../../support/pacer.js';
import type { Context } from '../context.js';
import { choicesFor } from './choices.js';
import { givenRecipe, namedOrdering } from './given.js';

function expectedPlainIterations(n: number, { rowsOfNode, opposed, rowSum, shift }: Sample, flops: number): number {
  // A complete factor's flops tell the size of a cross-section, and so how long a thin mesh is.
  const edge = Math.max(Math.cbrt(n), Math.min(n, n / Math.cbrt(flops / 4)));
  const softness = opposed < SCALAR_STENCIL ? PLAIN_GROWTH.structure : rowsOfNode > 1.5 ? PLAIN_GROWTH.bulky : 1;
  const byMesh = PLAIN_GROWTH.perEdge * edge * softness;
  if (rowSum > 0) return Math.min(byMesh, PLAIN_GROWTH.perRoot * Math.sqrt(2 / rowSum));
  return Math.max(byMesh, PLAIN_GROWTH.perShift * shift * n);
}

/** The factor of a cube with as many entries, than which no mesh's is much larger. */
function factorOfCube(n: number, entries: number, { rowsOfNode }: Sample): FactorSize {
  return sizeFromFlops(CUBE_FLOPS[rowsOfNode < 1.5 ? 'scalar' : 'structure'] * (entries - n) ** 2, n);
}

/**
 * The facts for `count` right-hand sides. An ordering is paid for only if a complete factor stands a chance, and an
 * estimate only if that is in doubt.
 */
export async function gatherFacts(
  context: Context,
  { count, smallEntries }: Pick<Facts, 'smallEntries'> & { count: number },
  pacer: Pacer,
): Promise<Facts> {
  const { problem, system, settings, symbolic, geometry, plainIterations: seen } = context;
  const { unscaled: A, symmetric } = system;
  const { n, regularDiagonal = false } = problem;
  const hasGeometry = Boolean(geometry.coordinates ?? geometry.nearNullSpace);
  const bare = { n, entries: A?.values.length ?? 0, symmetric, regularDiagonal, hasGeometry, smallEntries };
  const given = givenRecipe(settings, true);
  if (!A || (given && !symmetric)) return { ...bare, plainIterations: seen ?? PLAIN_ITERATIONS };

  const { complex } = problem;
  const sample = sampleRows(complex?.realPart ?? A);
  const estimate = () => symbolic.keep('estimate', () => estimateFactor(A, pacer));
  if (!symmetric) {
    // The factor of [0 A; Aᵀ 0] has a 2×2 block for each entry of a symmetric matrix's.
    const { flops, entries } = await estimate();
    const plainIterations = seen ?? expectedPlainIterations(n, sample, flops);
    return { ...bare, complete: { flops: 8 * flops, entries: 4 * entries }, plainIterations };
  }
  const factsWith = (complete?: Facts['complete']): Facts => {
    const expected = regularDiagonal
      ? expectedPlainIterations(n, sample, complete?.flops ?? Infinity)
      : PLAIN_ITERATIONS;
    // The real form of a complex symmetric matrix has the eigenvalues ±σ, and so converges as the normal equations do.
    const mirrored = complex?.kind === 'symmetric' ? Math.max(1, (2 * expected) / PLAIN_GROWTH.perRoot) : 1;
    return { ...bare, sample, complete, plainIterations: seen ?? mirrored * expected };
  };
  if (given && !given.traits.factorises) return factsWith();
  if (isDiagonal(A)) return factsWith({ flops: 0, entries: 0, bytes: { single: 0, double: 0 } });
  const ordering = namedOrdering(settings);
  // The estimate holds for meshes, not for saddle points.
  if (!given && regularDiagonal && !symbolic.hasAnalysis(ordering)) {
    const factorises = (facts: Facts) => choicesFor(context, facts, count)[0].recipe.traits.factorises;
    const rough = factorises(factsWith(factorOfCube(n, bare.entries, sample)))
      ? undefined
      : factsWith(await estimate());
    if (rough && !factorises(rough)) return rough;
  }
  const analysis = await symbolic.analysis(A, ordering, pacer);
  const bytes = { single: bytesNeeded(analysis, 'single'), double: analysis.bytes };
  return factsWith({ flops: analysis.flops, entries: analysis.stored, bytes });
}
