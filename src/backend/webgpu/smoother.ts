import type { Smoother } from '../backend.js';
import type { DeviceEntries } from './entries.js';
import type { Fusion } from './fusion.js';
import { smoothKernel } from './matrix-kernels.js';
import { type Product, ProductPass } from './product-pass.js';
import type { Session } from './session.js';
import type { SharedDevice } from './shared-device.js';
import { bufferOf, scalarsOf } from './workspace.js';

const bytesOf = ({ rows, pattern }: DeviceEntries) => 4 * (rows + 1 + pattern.rowPtr[rows]);

/** Whether one binding holds D's values, and one its pattern. */
export const suitsSmoother = (D: DeviceEntries, { maxBytes }: SharedDevice) =>
  D.ranges.length === 1 && bytesOf(D) <= maxBytes;

/** D's pattern as smooth.wgsl takes it, which has no binding to spare. */
export function patternOf(session: Session, D: DeviceEntries): GPUBuffer {
  const { rowPtr, colIdx } = D.pattern;
  const words = new Uint32Array(bytesOf(D) / 4);
  words.set(rowPtr);
  words.set(colIdx.subarray(0, rowPtr[D.rows]), rowPtr.length);
  const buffer = session.storage(words.byteLength, 'A smoother');
  session.write(buffer, 0, words);
  return buffer;
}

/** D is its pattern and its values. It ties only rows of one slice of the product as that is `now`. */
export function smootherOf(fusion: Fusion, tile: number, now: () => Product, D: GPUBuffer[]): Smoother {
  const kernel = smoothKernel(tile);
  const bytesOfD = D.reduce((sum, { size }) => sum + size, 0);
  fusion.commands.prepare(kernel);
  return (x, b, y, { weight, step, factor }) => {
    const product = now();
    const parts = product.parts.map((part) => ({ ...part, bytes: part.bytes + bytesOfD / product.parts.length }));
    const pass = new ProductPass({ ...product, kernel, parts }, { x: bufferOf(x), y: bufferOf(y) }, D);
    pass.setTerms(bufferOf(b), [weight, step, 0, factor]);
    fusion.multiply(scalarsOf(y), pass);
  };
}
