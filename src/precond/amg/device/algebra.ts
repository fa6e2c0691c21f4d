import type { DeviceEntries } from '../../../backend/webgpu/entries.js';
import { NONE, pairBits } from '../../../backend/webgpu/numbers.js';
import type { BlockPattern } from '../../../sparse/block-pattern.js';
import { type Algebra, DAMPING, LANCZOS_STEPS, type Source } from '../algebra.js';
import { HELD } from '../finest.js';
import { diagonalPattern, transposed } from '../pattern.js';
import type { GalerkinPatterns } from '../products.js';
import type { Tentative } from '../tentative.js';
import { KERNELS, TEAM, tallIn } from './kernels.js';
import { extremeOf } from './lanczos.js';
import { bytesOf, createMatrix, cutRows, type DeviceMatrix, type Part, uploadPattern, valuesOf } from './matrix.js';
import type { Recording } from './recording.js';

/** AP is made and used in pieces of at most this size, so it is never stored whole. */
const PIECE_BYTES = 2 ** 25;

/** The right factor of a product: a pattern, and blocks of the left one's height. */
interface Factor {
  pattern: GPUBuffer;
  values: GPUBuffer;
  width: number;
}

/** The set-up's arithmetic in shaders, from A's entries on the device. A radius is a place among the recording's numbers. */
export class DeviceAlgebra implements Algebra<DeviceMatrix, number> {
  constructor(
    private readonly recording: Recording,
    private readonly entries: DeviceEntries,
  ) {}

  async gather({ nodes: { size, places }, pattern, negated }: Source): Promise<DeviceMatrix> {
    const { recording, entries } = this;
    const [A, placed] = [createMatrix(recording, pattern, size), recording.upload(places)];
    for (const { firstRow, endRow, values } of A.parts) {
      recording.each(KERNELS.clear, { end: values.size / 4, bytes: values.size }, [values]);
      for (const range of entries.ranges) {
        const { rowPtr, colIdx } = entries.indicesOf(range);
        const items = { end: TEAM * (range.endRow - range.firstRow), bytes: (8 * range.high.size) / A.parts.length };
        const buffers = [rowPtr, colIdx, range.high, placed, A.pattern, values];
        recording.each(KERNELS.gather, items, buffers, range.firstRow, firstRow, endRow, size, Number(negated));
      }
    }
    return A;
  }

  async normalise(A: DeviceMatrix): Promise<DeviceMatrix> {
    const G = this.factorWithin(A, diagonalPattern(A.rows), false);
    await this.transform(A, G, G);
    return G;
  }

  /** This is no part of the recording. */
  async norms(A: DeviceMatrix): Promise<Float32Array> {
    const { recording } = this;
    const { commands } = recording.backend;
    const norms = recording.allocate(A.colIdx.length);
    for (const { firstBlock: first, endBlock: end, values } of A.parts) {
      const items = { first, end, bytes: values.size };
      const dispatches = recording.dispatchesOf(KERNELS.norms, items, [values, norms], first, A.height, A.width);
      for (const dispatch of dispatches) commands.dispatch(dispatch);
    }
    return recording.read(norms, A.colIdx.length).finally(() => commands.free([norms]));
  }

  async inverseWithin(A: DeviceMatrix, cliques: BlockPattern): Promise<DeviceMatrix> {
    return this.factorWithin(A, cliques, true);
  }

  async radius(A: DeviceMatrix, inverse?: DeviceMatrix): Promise<number> {
    return extremeOf(this.recording, A, { steps: LANCZOS_STEPS, multiple: 1, least: 1, inverse });
  }

  async smooth(A: DeviceMatrix, G: DeviceMatrix, T: Tentative, pattern: BlockPattern, radius: number) {
    const { recording } = this;
    const { width } = T.coarse;
    const carried = recording.allocate(T.blocks.length);
    const buffers = [valuesOf(recording, G), recording.upload(T.blocks), carried];
    recording.each(KERNELS.carry, { end: A.rows * width, bytes: 4 * carried.size }, buffers, A.height, width);
    this.hold(A, carried, width);
    // A node in no aggregate has the column −1, which no search finds.
    const columns = uploadPattern(recording, { ...diagonalPattern(A.rows), colIdx: T.aggregates.of });
    const P = createMatrix(recording, pattern, A.height, width);
    const values = valuesOf(recording, P);
    for (const part of A.parts) {
      const rows = { ...part, firstBlock: 0, values };
      this.multiply(A, part, { pattern: columns, values: carried, width }, P, rows, radius);
    }
    return P;
  }

  async truncate(P: DeviceMatrix, { aggregates, coarse }: Tentative, kept: BlockPattern): Promise<DeviceMatrix> {
    const { recording } = this;
    const Q = createMatrix(recording, kept, P.height, P.width);
    const lumping = [recording.upload(aggregates.of), recording.upload(new Float32Array(coarse.values))];
    const buffers = [P.pattern, valuesOf(recording, P), Q.pattern, valuesOf(recording, Q), ...lumping];
    recording.each(KERNELS.truncate(P.width), { end: P.rows * P.height, bytes: 4 * bytesOf(P) }, buffers, P.height);
    return Q;
  }

  async galerkin(
    A: DeviceMatrix,
    P: DeviceMatrix,
    { columns, reach, coarse }: GalerkinPatterns,
  ): Promise<DeviceMatrix> {
    const { recording } = this;
    const { height, width } = P;
    const right = { pattern: P.pattern, values: valuesOf(recording, P), width };
    const shape = { ...transposed(reach), height, width };
    const Y = { ...shape, pattern: uploadPattern(recording, shape) };
    const most = Math.min(PIECE_BYTES, recording.context.maxBytes) / bytesOf(Y, 1);
    const pieces = A.parts.flatMap((part) =>
      cutRows(Y, most, part.firstRow, part.endRow).map((rows) => ({ part, rows })),
    );
    const values = recording.allocate(
      height * width * Math.max(...pieces.map(({ rows }) => rows.endBlock - rows.firstBlock)),
    );
    const C = createMatrix(recording, coarse, width);
    const buffers = [
      uploadPattern(recording, columns),
      P.pattern,
      right.values,
      Y.pattern,
      values,
      C.pattern,
      valuesOf(recording, C),
    ];
    const end = (C.colIdx.length * width) / tallIn(width);
    for (const { part, rows } of pieces) {
      this.multiply(A, part, right, Y, { ...rows, values }, NONE);
      const bytes = bytesOf(C) + (2 * bytesOf(Y, rows.endBlock - rows.firstBlock) * P.colIdx.length) / P.rows;
      recording.each(KERNELS.galerkin(height, width), { end, bytes }, buffers, rows.firstRow, rows.endRow);
    }
    return C;
  }

  transposed(G: DeviceMatrix): DeviceMatrix {
    return { ...G, isTransposed: !G.isTransposed };
  }

  async transform(A: DeviceMatrix, F: DeviceMatrix | undefined, G: DeviceMatrix): Promise<void> {
    const { recording } = this;
    const sides = [F ?? G, G].map((side) => valuesOf(recording, side));
    const flags = [F, F?.isTransposed, G.isTransposed].map((flag) => (flag ? 1 : 0));
    for (const { firstBlock: first, endBlock: end, values } of A.parts) {
      const items = { first, end, bytes: 4 * values.size };
      recording.each(KERNELS.transform(A.height, A.width), items, [A.pattern, values, ...sides], first, ...flags);
    }
  }

  /** A refresh needs them all. */
  release(): void {}

  /** Takes the rows out of T that new values have uncoupled. They would hold their whole aggregate in place. */
  private hold(A: DeviceMatrix, T: GPUBuffer, width: number): void {
    for (const { firstRow, endRow, firstBlock, values } of A.parts) {
      const items = { first: A.height * firstRow, end: A.height * endRow, bytes: values.size };
      this.recording.each(KERNELS.hold, items, [A.pattern, values, T], firstBlock, A.height, width, pairBits(HELD)[0]);
    }
  }

  /** Some `rows` of Z = AY, or with a radius of (I − ωA)Y. They lie in one `part` of A. */
  private multiply(A: DeviceMatrix, part: Part, Y: Factor, Z: Omit<DeviceMatrix, 'parts'>, rows: Part, radius: number) {
    const { recording } = this;
    const strips = A.height / tallIn(A.height);
    const [first, end] = [Z.rowPtr[rows.firstRow], Z.rowPtr[rows.endRow]];
    const bytes = (bytesOf(Z, end - first) * A.colIdx.length) / A.rows;
    const buffers = [A.pattern, part.values, Y.pattern, Y.values, Z.pattern, rows.values, recording.numbers];
    const args = [part.firstBlock, rows.firstBlock, radius, pairBits(DAMPING)[0]];
    recording.each(
      KERNELS.product(A.height, Y.width),
      { first: strips * first, end: strips * end, bytes },
      buffers,
      ...args,
    );
  }

  /** With LLᵀ for A within each clique: L⁻ᵀ, or the `whole` inverse. */
  private factorWithin(A: DeviceMatrix, cliques: BlockPattern, whole: boolean): DeviceMatrix {
    const { recording } = this;
    const E = createMatrix(recording, cliques, A.height);
    const [result, bytes] = [[E.pattern, valuesOf(recording, E)], bytesOf(E)];
    for (const { firstRow, endRow, firstBlock, values } of A.parts) {
      const items = { first: E.rowPtr[firstRow], end: E.rowPtr[endRow], bytes: (4 * bytes) / A.parts.length };
      recording.each(KERNELS.collect, items, [A.pattern, values, ...result], firstBlock, A.height);
    }
    recording.each(KERNELS.cholesky(A.height), { end: A.rows, bytes: 4 * A.height * bytes }, result, Number(whole));
    return E;
  }
}
