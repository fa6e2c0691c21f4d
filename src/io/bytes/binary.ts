import type { Pacer } from '../../support/pacer.js';
import { inSlices } from '../../support/slices.js';

type Getter = (view: DataView, at: number, little: boolean) => number;

/** By NumPy's names: the kind of number, then its size in bytes. */
const GETTERS: Record<string, Getter> = {
  i1: (view, at) => view.getInt8(at),
  u1: (view, at) => view.getUint8(at),
  i2: (view, at, little) => view.getInt16(at, little),
  u2: (view, at, little) => view.getUint16(at, little),
  i4: (view, at, little) => view.getInt32(at, little),
  u4: (view, at, little) => view.getUint32(at, little),
  i8: (view, at, little) => Number(view.getBigInt64(at, little)),
  u8: (view, at, little) => Number(view.getBigUint64(at, little)),
  f4: (view, at, little) => view.getFloat32(at, little),
  f8: (view, at, little) => view.getFloat64(at, little),
};

export const viewOf = (bytes: Uint8Array) => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

export const isNumberType = (type: string) => Object.hasOwn(GETTERS, type);

function decodeInto(numbers: Float64Array, bytes: Uint8Array, type: string, little: boolean): Float64Array {
  const [get, view, size] = [GETTERS[type], viewOf(bytes), Number(type[1])];
  for (let k = 0; k < numbers.length; k++) numbers[k] = get(view, k * size, little);
  return numbers;
}

const roomFor = (bytes: Uint8Array, type: string) => new Float64Array(Math.floor(bytes.length / Number(type[1])));

/** The numbers of one type that fill a few bytes. */
export const numbersOf = (bytes: Uint8Array, type: string, little: boolean) =>
  decodeInto(roomFor(bytes, type), bytes, type, little);

/** The numbers of one type that fill any number of bytes. */
export async function decodeNumbers(
  bytes: Uint8Array,
  type: string,
  little: boolean,
  pacer: Pacer,
): Promise<Float64Array> {
  const numbers = roomFor(bytes, type);
  await inSlices(numbers.length, pacer, (from, to) => {
    decodeInto(numbers.subarray(from, to), bytes.subarray(from * Number(type[1])), type, little);
  });
  return numbers;
}
