/** Dawn lives only as long as this is referenced. */
let dawn: GPU | undefined;

/** A device of Dawn's null backend, which checks and accepts all work, and does none. */
export async function nullDevice(): Promise<GPUDevice> {
  dawn ??= (await import('webgpu')).create(['backend=null']);
  return ((await dawn.requestAdapter()) as GPUAdapter).requestDevice();
}

const MAP_READ = 0x1;
const STORAGE = 0x80;
const COPIES = 0x4 | 0x8;
/** A storage buffer has at most this much memory behind it. */
const BACKED = 2 ** 16;

/** The null device copies nothing and clears nothing, so a read would show whatever the memory held before. */
function readingZeros(buffer: GPUBuffer): GPUBuffer {
  const mapped = buffer.getMappedRange.bind(buffer);
  buffer.getMappedRange = (...range) => new Uint8Array(mapped(...range)).fill(0).buffer;
  return buffer;
}

/**
 * The null device holds only 512 MiB. So a large storage buffer gets little memory, and tells its full size all the
 * same. Copies to and from it go to one spare buffer, so that they cost the host what they would.
 */
export function withoutLargeBuffers(device: GPUDevice): GPUDevice {
  const { queue } = device;
  const createBuffer = device.createBuffer.bind(device);
  const createEncoder = device.createCommandEncoder.bind(device);
  const write = queue.writeBuffer.bind(queue);
  const spare = createBuffer({ size: device.limits.maxStorageBufferBindingSize, usage: COPIES });
  const hollow = new WeakSet<GPUBuffer>();
  const real = (buffer: GPUBuffer, offset: number) =>
    hollow.has(buffer) ? ([spare, 0] as const) : ([buffer, offset] as const);

  Object.defineProperty(device, 'queue', { value: queue });
  device.createBuffer = (descriptor) => {
    if (descriptor.usage & MAP_READ) return readingZeros(createBuffer(descriptor));
    if (!(descriptor.usage & STORAGE) || descriptor.size <= BACKED) return createBuffer(descriptor);
    const buffer = createBuffer({ ...descriptor, size: BACKED });
    hollow.add(buffer);
    return Object.defineProperty(buffer, 'size', { value: descriptor.size });
  };
  queue.writeBuffer = (buffer, offset, ...data) => void write(...real(buffer, offset), ...data);
  device.createCommandEncoder = (descriptor) => {
    const encoder = createEncoder(descriptor);
    const copy = encoder.copyBufferToBuffer.bind(encoder);
    const redirected = (source: GPUBuffer, from: number, target: GPUBuffer, to: number, size: number) =>
      copy(...real(source, from), target, to, size);
    return Object.assign(encoder, { copyBufferToBuffer: redirected });
  };
  return device;
}
