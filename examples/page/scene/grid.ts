import type { CsrMatrix } from '../../../src/gpu/index.js';

/** The matrix of the channel without its disc, in the pattern that assemble.wgsl fills. */
export function channel(width: number, height: number): CsrMatrix {
  const n = width * height;
  const [rowPtr, colIdx, values]: number[][] = [[0], [], []];
  for (let row = 0; row < n; row++) {
    const isOutlet = row % width === width - 1;
    const columns = [row - width, row % width > 0 ? row - 1 : -1, row, isOutlet ? -1 : row + 1, row + width];
    for (const column of columns.filter((column) => column >= 0 && column < n)) {
      colIdx.push(column);
      values.push(column !== row ? -1 : isOutlet ? 3 : 4);
    }
    rowPtr.push(colIdx.length);
  }
  return {
    rows: n,
    cols: n,
    rowPtr: Int32Array.from(rowPtr),
    colIdx: Int32Array.from(colIdx),
    values: Float64Array.from(values),
  };
}
