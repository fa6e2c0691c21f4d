// What a device is asked to hold, and what is sent to it.

export interface Memory {
  /** The bytes of the buffers that exist, but for A's own. */
  held: number;
  /** The most that were, since it was last set. */
  peak: number;
  uploaded: number;
}

/** The label of the buffers that hold A. */
const MATRIX = 'The matrix';

/** Counts from now on. */
export function watchMemory(device: GPUDevice): Memory {
  const memory = { held: 0, peak: 0, uploaded: 0 };
  const { queue } = device;
  const [create, write] = [device.createBuffer.bind(device), queue.writeBuffer.bind(queue)];
  Object.defineProperty(device, 'queue', { value: queue });
  device.createBuffer = (descriptor) => {
    const buffer = create(descriptor);
    const destroy = buffer.destroy.bind(buffer);
    let bytes = descriptor.label === MATRIX ? 0 : descriptor.size;
    memory.held += bytes;
    memory.peak = Math.max(memory.peak, memory.held);
    buffer.destroy = () => {
      [memory.held, bytes] = [memory.held - bytes, 0];
      return destroy();
    };
    return buffer;
  };
  queue.writeBuffer = (buffer, offset, data, from, size): undefined => {
    const unit = 'BYTES_PER_ELEMENT' in data ? Number(data.BYTES_PER_ELEMENT) : 1;
    memory.uploaded += size === undefined ? data.byteLength : unit * size;
    write(buffer, offset, data, from ?? 0, size ?? data.byteLength / unit);
  };
  return memory;
}
