import type { BlockPattern } from '../../../sparse/block-pattern.js';
import type { Blocks } from '../pattern.js';
import { type Recording, WHAT } from './recording.js';

/** Some whole rows of a block matrix. */
export interface Rows {
  firstRow: number;
  endRow: number;
  firstBlock: number;
  endBlock: number;
}

export interface Part extends Rows {
  values: GPUBuffer;
}

/** A block matrix on a device. Only the finest may need several parts. */
export interface DeviceMatrix extends Blocks {
  /** As pattern.wgsl reads it. */
  pattern: GPUBuffer;
  parts: Part[];
  /** For a block-diagonal matrix: that it stands for the transpose of what is stored. */
  isTransposed?: boolean;
}

export const uploadPattern = (recording: Recording, { rows, rowPtr, colIdx }: BlockPattern) =>
  recording.upload(Int32Array.of(rows), rowPtr, colIdx);

/** Cuts the rows from `first` up to `end` into runs of at most so many blocks, or of one row. */
export function cutRows({ rowPtr }: BlockPattern, most: number, first: number, end: number): Rows[] {
  const runs: Rows[] = [];
  for (let firstRow = first, endRow = first + 1; firstRow < end; firstRow = endRow++) {
    while (endRow < end && rowPtr[endRow + 1] - rowPtr[firstRow] <= most) endRow++;
    runs.push({ firstRow, endRow, firstBlock: rowPtr[firstRow], endBlock: rowPtr[endRow] });
  }
  return runs;
}

/** A matrix of zeros, in as many parts as it needs. */
export function createMatrix(
  recording: Recording,
  pattern: BlockPattern,
  height: number,
  width = height,
): DeviceMatrix {
  const { rows, cols, rowPtr, colIdx } = pattern;
  const area = height * width;
  const parts = cutRows(pattern, recording.context.maxBytes / (4 * area), 0, rows).map((run) => ({
    ...run,
    values: recording.allocate(area * (run.endBlock - run.firstBlock)),
  }));
  return { rows, cols, rowPtr, colIdx, height, width, pattern: uploadPattern(recording, pattern), parts };
}

export const bytesOf = ({ height, width, colIdx }: Blocks, blocks = colIdx.length) => 4 * height * width * blocks;

/** The values of a matrix that a kernel must see whole. Throws `gpu-limit` if they fill several parts. */
export function valuesOf({ backend }: Recording, A: DeviceMatrix): GPUBuffer {
  backend.commands.session.requireRoom(bytesOf(A), WHAT);
  return A.parts[0].values;
}
