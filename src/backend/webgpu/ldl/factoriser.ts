// `Factorisation`s on a device, for callers whose vectors are on the host.
import { powerOfTwoNear } from '../../../dense/powers.js';
import { maxNorm, scale } from '../../../dense/vector.js';
import type { Factorisation, Inertia } from '../../../direct/factorisation.js';
import type { Analysis } from '../../../direct/symbolic.js';
import type { CsrMatrix } from '../../../sparse/csr.js';
import type { Pacer } from '../../../support/pacer.js';
import { inBlocks } from '../../../support/slices.js';
import type { DerivedOperator, Resource, Vector, Workspace } from '../../backend.js';
import type { DeviceEntries } from '../entries.js';
import type { GpuBackend } from '../gpu-backend.js';
import { DeviceFactor } from './device-factor.js';
import { InertiaTest } from './inertia-test.js';
import { planFactor } from './plan.js';

/** What refinement may leave of a solve's error. Double-single arithmetic allows little less. */
const ACCURACY = 1e-12;

interface Parts {
  entries: DeviceEntries;
  S: DerivedOperator;
  factor: DeviceFactor;
  test: InertiaTest;
  bytes: number;
}

/** The applications of the factor in a solve. The end of its test has shown by how much each shrinks the error. */
function stepsFor(norms: readonly number[]): number {
  const contraction = norms[norms.length - 1] / (norms.at(-2) ?? 1);
  return Math.max(1, Math.ceil(Math.log(ACCURACY) / Math.log(contraction)));
}

/** Factorises matrices of one pattern and of the backend's order, each in the buffers of the one before. */
export class DeviceFactoriser implements Resource {
  private parts?: Parts;
  /** By their lanes, each with b, x and two vectors for a correction. */
  private readonly spaces = new Map<number, [Workspace, ...Vector[]]>();

  constructor(
    private readonly backend: GpuBackend,
    private readonly analysis: Analysis,
    private readonly maxBytes?: number,
  ) {}

  /**
   * The factor of S = diag(scales)·A·diag(scales), which serves until the next call; nothing unless its inertia is certain.
   * Its solves take a fixed number of steps of refinement, and so are as good as a factor's in f64, but for the definite
   * ones. Throws `gpu-limit` if the factor does not suit the device.
   */
  async factorise(A: CsrMatrix, scales: Float64Array, pacer: Pacer): Promise<Factorisation | undefined> {
    const parts = await this.partsFor(A, scales, pacer);
    const inertia: Inertia = await parts.test.run(pacer);
    if (!inertia.certain) return undefined;
    const steps = stepsFor(parts.test.norms);
    return {
      entries: this.analysis.entries,
      bytes: parts.bytes,
      precision: 'single',
      inertia,
      solve: async (vectors, solvePacer, { definite = false } = {}) => {
        for (const block of inBlocks(vectors, this.backend.width))
          await solvePacer.race(this.solve(parts, block, definite ? 0 : steps)).then(() => solvePacer.breathe());
      },
      nullVectors: async () => [],
      dispose() {},
    };
  }

  dispose(): void {
    const { test, factor, S, entries } = this.parts ?? {};
    for (const part of [test, factor, S, entries, ...[...this.spaces.values()].map(([space]) => space)])
      part?.dispose();
    this.spaces.clear();
    this.parts = undefined;
  }

  private async partsFor(A: CsrMatrix, row: Float64Array, pacer: Pacer): Promise<Parts> {
    const { backend, parts, maxBytes } = this;
    if (parts) {
      await parts.entries.write(A, { row, column: row }, pacer);
      parts.S.refresh();
      await parts.factor.refreshInPieces({ pacer });
      return parts;
    }
    const plan = await planFactor(this.analysis, backend.commands.session.context, pacer);
    const entries = backend.entries(A);
    try {
      await entries.write(A, { row, column: row }, pacer);
      const factor = await DeviceFactor.create(backend, entries, plan, { maxBytes, pacer });
      const S = await backend.product(entries, A.cols, pacer);
      this.parts = { entries, S, factor, test: new InertiaTest(backend, S, factor), bytes: plan.counts.peakBytes };
      return this.parts;
    } catch (error) {
      entries.dispose();
      throw error;
    }
  }

  /** x ← x + F⁻¹(b − Sx), so many times from x = 0; or without steps, the definite form of F⁻¹b. */
  private async solve({ S, factor }: Parts, vectors: Float64Array[], steps: number): Promise<void> {
    const [space, b, x, r, correction] = this.spaceFor(vectors.length === 1 ? 1 : this.backend.width);
    const units = vectors.map((vector) => powerOfTwoNear(maxNorm(vector)));
    for (const [lane, vector] of vectors.entries()) scale(1 / units[lane], vector);
    space.write(b, vectors);
    (steps === 0 ? factor.definite : factor).apply(b, x);
    for (let step = 1; step < steps; step++) {
      await S.apply(x, r);
      space.combine(r, [1, b], [-1, r]);
      factor.apply(r, correction);
      space.combine(x, [1, x], [1, correction]);
    }
    const solutions = await space.read(x);
    for (const [lane, vector] of vectors.entries()) vector.set(scale(units[lane], solutions[lane]));
  }

  private spaceFor(lanes: number): [Workspace, ...Vector[]] {
    const known = this.spaces.get(lanes);
    if (known) return known;
    const space = this.backend.workspace(lanes);
    this.spaces.set(lanes, [space, ...[0, 1, 2, 3].map(() => space.vector())]);
    return this.spaceFor(lanes);
  }
}
