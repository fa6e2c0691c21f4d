import { type Session, USAGE } from './session.js';

interface Request {
  source: GPUBuffer;
  bytes: number;
  take(mapped: ArrayBuffer, offset: number): void;
  reject(error: unknown): void;
}

/** Makes something of the bytes that were read, and keeps no hold on them. */
export type Decoder<T> = (floats: Float32Array) => T;

function gather(device: GPUDevice, batch: Request[], target: GPUBuffer): void {
  const encoder = device.createCommandEncoder();
  let offset = 0;
  for (const { source, bytes } of batch) {
    encoder.copyBufferToBuffer(source, 0, target, offset, bytes);
    offset += bytes;
  }
  device.queue.submit([encoder.finish()]);
}

function handOut(batch: Request[], gathered: ArrayBuffer): void {
  let offset = 0;
  for (const request of batch) {
    request.take(gathered, offset);
    offset += request.bytes;
  }
}

/** Brings buffers to the host. The requests that are waiting share one staging buffer, and so one round trip. */
export class Readback {
  private requests: Request[] = [];
  private spare?: GPUBuffer;

  constructor(private readonly session: Session) {}

  /** The first `bytes` of `source`, after all that has been submitted. */
  static once<T>(session: Session, source: GPUBuffer, bytes: number, decode: Decoder<T>): Promise<T> {
    const readback = new Readback(session);
    const request = readback.request(source, bytes, decode);
    readback.send();
    return request;
  }

  get waiting(): boolean {
    return this.requests.length > 0;
  }

  /** The first `bytes` of `source`, as they are at the next `send`. */
  request<T>(source: GPUBuffer, bytes: number, decode: Decoder<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      const take = (mapped: ArrayBuffer, offset: number) =>
        resolve(decode(new Float32Array(mapped, offset, bytes / 4)));
      this.requests.push({ source, bytes, take, reject });
    });
  }

  /** Starts the copies, after all that has been submitted. */
  send(): void {
    const { maxBufferSize } = this.session.context.device.limits;
    while (this.waiting) {
      let bytes = 0;
      let count = 0;
      do bytes += this.requests[count++].bytes;
      while (count < this.requests.length && bytes + this.requests[count].bytes <= maxBufferSize);
      const batch = this.requests.splice(0, count);
      this.transfer(batch, Math.max(bytes, 8)).catch((error) => {
        for (const { reject } of batch) reject(error);
      });
    }
  }

  private async transfer(batch: Request[], bytes: number): Promise<void> {
    const { session } = this;
    if (session.failure) throw session.failure;
    const { courier } = session;
    if (courier) {
      session.courier = undefined;
      const parcel = session.allocate(bytes, USAGE.copySource | USAGE.copyTarget, 'Staging');
      session.guard((device) => gather(device, batch, parcel));
      // The parcel must outlast the trip, even after a fault here, since others share that.
      const fetched = await courier(parcel);
      session.free(parcel);
      await session.verify();
      return handOut(batch, fetched);
    }
    const staging = this.borrow(bytes);
    const mapping = session.guard((device) => {
      gather(device, batch, staging);
      return staging.mapAsync(USAGE.mapRead, 0, bytes);
    });
    session.context.traffic.readbacks++;
    await session.verify(mapping);
    try {
      handOut(batch, staging.getMappedRange(0, bytes));
      staging.unmap();
    } catch (cause) {
      throw session.fail(cause);
    }
    this.giveBack(staging);
  }

  private borrow(bytes: number): GPUBuffer {
    const { spare, session } = this;
    if (spare && spare.size >= bytes) {
      this.spare = undefined;
      return spare;
    }
    return session.allocate(bytes, USAGE.mapRead | USAGE.copyTarget, 'Staging');
  }

  /** Keeps the larger of this buffer and the spare one. */
  private giveBack(staging: GPUBuffer): void {
    const [kept, dropped] =
      this.spare && this.spare.size > staging.size ? [this.spare, staging] : [staging, this.spare];
    this.spare = kept;
    if (dropped) this.session.free(dropped);
  }
}
