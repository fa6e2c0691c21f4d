import type { CsrMatrix } from '../../sparse/csr.js';
import type { Pattern } from '../../sparse/pattern.js';
import type { Scales } from '../../sparse/scaling.js';
import { SolverError } from '../../support/error.js';
import type { Pacer } from '../../support/pacer.js';
import { useTheCpu } from '../../support/wording.js';
import type { Commands } from './commands.js';

const WHAT = 'The matrix';
/** Values go to the device in pieces of this many, which stay in the host's cache. */
const PIECE = 2 ** 16;

/** The whole rows that one binding holds. Its buffers are indexed by an entry's place in A, less `firstEntry`. */
export interface RowRange {
  readonly firstRow: number;
  readonly endRow: number;
  readonly firstEntry: number;
  readonly endEntry: number;
  /** The values rounded to f32. */
  readonly high: GPUBuffer;
  /** What that rounding left, where the arithmetic has two parts. */
  readonly low?: GPUBuffer;
}

/**
 * A scaled matrix's values on the device, in the order of its pattern, stored zeros included. Shaders derive from them
 * whatever follows the values: the layout for products, a factor, a hierarchy. New values go into the same buffers.
 */
export class DeviceEntries {
  readonly rows: number;
  readonly ranges: RowRange[] = [];
  private readonly indices = new Map<RowRange, { rowPtr: GPUBuffer; colIdx: GPUBuffer }>();

  constructor(
    readonly commands: Commands,
    readonly pattern: Pattern,
    withLow = commands.parts === 2,
  ) {
    const { session } = commands;
    const { rowPtr } = pattern;
    const most = Math.floor(session.context.maxBytes / 4) - 1;
    this.rows = rowPtr.length - 1;
    for (let firstRow = 0, endRow = 1; firstRow < this.rows; firstRow = endRow++) {
      const firstEntry = rowPtr[firstRow];
      while (endRow < this.rows && endRow - firstRow < most && rowPtr[endRow + 1] - firstEntry <= most) endRow++;
      const endEntry = rowPtr[endRow];
      const part = () => session.storage(4 * (endEntry - firstEntry), WHAT);
      this.ranges.push({ firstRow, endRow, firstEntry, endEntry, high: part(), low: withLow ? part() : undefined });
    }
  }

  /** A range's own stretches of `rowPtr` and `colIdx`, uploaded at the first call. The pointers are A's, unshifted. */
  indicesOf(range: RowRange): { rowPtr: GPUBuffer; colIdx: GPUBuffer } {
    const indices = this.indices.get(range) ?? {
      rowPtr: this.uploaded(this.pattern.rowPtr.subarray(range.firstRow, range.endRow + 1)),
      colIdx: this.uploaded(this.pattern.colIdx.subarray(range.firstEntry, range.endEntry)),
    };
    this.indices.set(range, indices);
    return indices;
  }

  /** Sends diag(row)·A·diag(column), for an A with this very pattern. Work queued before still sees the old values. */
  async write({ values }: CsrMatrix, scales: Scales | undefined, pacer: Pacer): Promise<void> {
    const { rowPtr, colIdx } = this.pattern;
    const { session } = this.commands;
    const [highs, lows] = [new Float32Array(PIECE), new Float32Array(PIECE)];
    await this.commands.submitted();
    for (const { firstRow, firstEntry, endEntry, high, low } of this.ranges) {
      for (let from = firstEntry, row = firstRow; from < endEntry; from += PIECE) {
        const to = Math.min(from + PIECE, endEntry);
        let sum = 0;
        for (let p = from; p < to; ) {
          while (rowPtr[row + 1] <= p) row++;
          const factor = scales ? scales.row[row] : 1;
          for (const end = Math.min(to, rowPtr[row + 1]); p < end; p++) {
            const value = scales ? factor * values[p] * scales.column[colIdx[p]] : values[p];
            const rounded = Math.fround(value);
            highs[p - from] = rounded;
            lows[p - from] = value - rounded;
            sum += rounded;
          }
        }
        if (!Number.isFinite(sum))
          throw new SolverError('gpu-limit', `${WHAT} has an entry outside the range of f32. ${useTheCpu()}.`);
        session.write(high, 4 * (from - firstEntry), highs.subarray(0, to - from));
        if (low) session.write(low, 4 * (from - firstEntry), lows.subarray(0, to - from));
        if (pacer.due()) await pacer.pause();
      }
    }
  }

  dispose(): void {
    const values = this.ranges.flatMap(({ high, low }) => (low ? [high, low] : [high]));
    this.commands.free([...values, ...[...this.indices.values()].flatMap(({ rowPtr, colIdx }) => [rowPtr, colIdx])]);
  }

  private uploaded({ buffer, byteOffset, length }: Int32Array): GPUBuffer {
    const target = this.commands.session.storage(4 * length, WHAT);
    this.commands.session.write(target, 0, new Uint32Array(buffer, byteOffset, length));
    return target;
  }
}
