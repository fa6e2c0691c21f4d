import { USAGE } from '../backend/webgpu/session.js';
import { has, isBuffer } from '../solver/rules.js';
import { shown } from '../sparse/validate.js';
import { SolverError } from '../support/error.js';

/** The bytes of a caller's buffer that hold what messages call `name`. */
export interface Region {
  name: string;
  buffer: GPUBuffer;
  offset: number;
  bytes: number;
}

export const invalidBuffer = (name: string, fault: string, cause?: unknown) =>
  new SolverError(name === 'values' ? 'invalid-matrix' : 'invalid-vector', `${name} ${fault}`, { cause });

/** Checks that a caller's `DeviceBuffer` can be bound, and has room for so many words. */
export function regionOf(input: unknown, name: string, words: number, alignment: number): Region {
  const { buffer, offset = 0 } = (has(input, 'buffer') ? input : { buffer: input }) as Partial<Region>;
  if (!buffer || !isBuffer(buffer))
    throw invalidBuffer(name, `must be a GPUBuffer or { buffer, offset }, but is ${shown(input)}.`);
  if (!(buffer.usage & USAGE.storage)) throw invalidBuffer(name, 'must be a buffer with the usage STORAGE.');
  if (!Number.isInteger(offset) || offset < 0 || offset % alignment !== 0)
    throw invalidBuffer(name, `has the offset ${shown(offset)}, but this device needs a multiple of ${alignment}.`);
  const bytes = 4 * words;
  const { size } = buffer;
  const room = Math.max(0, Math.min(size - offset, (input as GPUBufferBinding).size ?? size));
  if (room < bytes) throw invalidBuffer(name, `needs ${bytes} bytes from its offset, ${offset}, but has ${room}.`);
  return { name, buffer, offset, bytes };
}

export function checkApart(a: Region, b: Region): void {
  if (a.buffer === b.buffer && a.offset < b.offset + b.bytes && b.offset < a.offset + a.bytes)
    throw invalidBuffer(a.name, `overlaps ${b.name}. Give each its own part of the buffer.`);
}
