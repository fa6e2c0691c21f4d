import type { Smoother } from '../backend.js';
import type { DeviceEntries } from './entries.js';
import type { Fusion } from './fusion.js';
import { smoothKernel } from './kernels.js';
import { pairBits } from './numbers.js';
import type { Product } from './product-pass.js';
import { bufferOf, scalarsOf } from './workspace.js';

/** For a D in one range, which ties only rows of one slice of the product as it is `now`. */
export function smootherOf(fusion: Fusion, tile: number, now: () => Product, D: DeviceEntries): Smoother {
  const { commands } = fusion;
  const [range] = D.ranges;
  const { rowPtr, colIdx } = D.indicesOf(range);
  const kernel = smoothKernel(tile);
  commands.prepare(kernel);
  return (x, b, y, { weight, step, factor }) => {
    const { buffer, lanes } = scalarsOf(y);
    const { rows, parts } = now();
    const besideA = commands.bytesOf(3 * rows, lanes) + 4 * rows + 8 * range.endEntry;
    fusion.flush();
    for (const { table, bytes, slices, groups } of parts) {
      commands.dispatch({
        kernel,
        lanes,
        n: rows,
        buffers: [buffer, table, bufferOf(x), bufferOf(b), bufferOf(y), rowPtr, colIdx, range.high],
        args: [slices, ...pairBits(weight), ...pairBits(step), ...pairBits(factor)],
        groups,
        bytes: bytes + besideA / parts.length,
      });
    }
  };
}
