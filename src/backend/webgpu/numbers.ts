/** How numbers are held and combined: in pairs of f32, in one of three forms, or in plain f32. */
export type Arithmetic = 'fused' | 'float' | 'integer' | 'single';

/** A word that names no scalar, row or place. */
export const NONE = 0xffffffff;

const pair = new Float32Array(2);
const pairWords = new Uint32Array(pair.buffer);

/** The bits of the two f32 whose sum is nearest to `value`. */
export function pairBits(value: number): [number, number] {
  pair[0] = value;
  pair[1] = Number.isFinite(pair[0]) ? value - pair[0] : 0;
  return [pairWords[0], pairWords[1]];
}

/** Interleaves the arrays as `lanes` lanes of `length` numbers, each of `parts` f32. */
export function pack(arrays: readonly Float64Array[], length: number, lanes: number, parts: number): Float32Array {
  const packed = new Float32Array(length * lanes * parts);
  arrays.slice(0, lanes).forEach((array, lane) => {
    for (let i = 0, end = Math.min(length, array.length); i < end; i++) {
      const at = (i * lanes + lane) * parts;
      packed[at] = array[i];
      if (parts === 2) packed[at + 1] = array[i] - packed[at];
    }
  });
  return packed;
}

/** The inverse of {@link pack}. */
export function unpack(packed: Float32Array, lanes: number, parts: number): Float64Array[] {
  return Array.from({ length: lanes }, (_, lane) => {
    const array = new Float64Array(packed.length / (lanes * parts));
    for (let i = 0; i < array.length; i++) {
      const at = (i * lanes + lane) * parts;
      array[i] = parts === 2 ? packed[at] + packed[at + 1] : packed[at];
    }
    return array;
  });
}
