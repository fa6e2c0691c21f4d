// The vectors of a solve as they are at the call: the caller may reuse its arrays and buffers while the solve waits.
import type { BufferHandle, DeviceHandle } from '../backend/device-types.js';
import { type ComplexHostVector, isComplexVector } from '../sparse/complex-vectors.js';
import { type HostVector, toFlat } from '../sparse/foreign.js';
import { isArrayLike } from '../sparse/validate.js';
import { isBuffer } from './options.js';
import type { SolveOptions, VectorInput } from './types.js';

/** WebGPU's usages COPY_SRC and COPY_DST. */
const [SOURCE, TARGET] = [4, 8];

export type AnyVector = VectorInput | ComplexHostVector;
export type AnyOptions = Omit<SolveOptions, 'x0'> & { x0?: AnyVector };
type Pending = AnyVector | Promise<BufferHandle>;

export type Request = Omit<SolveOptions, 'x0'> & { bs: readonly Pending[]; x0?: Pending };

/** Queues a copy at once. A buffer that the device refuses is returned itself, so that reading it gives the reason. */
async function copied(source: GPUBuffer, device: GPUDevice, copies: GPUBuffer[]): Promise<BufferHandle> {
  const size = source.size - (source.size % 4);
  let copy = source;
  device.pushErrorScope('validation');
  try {
    const target = device.createBuffer({ size, usage: SOURCE | TARGET });
    const encoder = device.createCommandEncoder();
    copies.push(target);
    encoder.copyBufferToBuffer(source, 0, target, 0, size);
    device.queue.submit([encoder.finish()]);
    copy = target;
  } catch {
    // It is no GPUBuffer.
  }
  return (await device.popErrorScope().catch(() => true)) ? source : copy;
}

/** Copies the vectors before it returns, and gives them to `work`. */
export async function withRequest<T>(
  bs: readonly AnyVector[],
  options: AnyOptions,
  device: DeviceHandle | undefined,
  work: (request: Request) => Promise<T>,
): Promise<T> {
  const copies: GPUBuffer[] = [];
  const onHost = (vector: unknown, name: string) => {
    const flat = toFlat(vector, name);
    return (isArrayLike(flat) ? (flat as number[]).slice() : flat) as HostVector;
  };
  const copy = (vector: AnyVector, name: string): Pending => {
    if (isBuffer(vector) && device && 'pushErrorScope' in device)
      return copied(vector as GPUBuffer, device as GPUDevice, copies);
    if (!isComplexVector(vector)) return onHost(vector, name);
    return { re: onHost(vector.re, `${name}.re`), im: onHost(vector.im, `${name}.im`) };
  };
  try {
    return await work({
      ...options,
      bs: Array.from(bs, (b) => copy(b, 'b')),
      x0: options.x0 && copy(options.x0, 'x0'),
    });
  } finally {
    for (const buffer of copies) buffer.destroy();
  }
}
