// One binary serves engines with and without relaxed SIMD. Where there is a fused multiply-add, the three instructions
// "multiply, get a variable, add" are rewritten as "get the variable, multiply-add", and padded to the same length.

const [VECTOR, GET_VARIABLE, NOTHING] = [0xfd, 0x20, 0x01];
/** For f32x4 and f64x2, by the first byte of the code of `mul`: that of `add`, and that of `relaxed_madd`. */
const CODES: Record<number, [add: number, fused: number] | undefined> = { 230: [0xe4, 0x85], 242: [0xf0, 0x87] };

/** A module whose one function is `unreachable`, then `f32x4.relaxed_madd`, then `drop`. */
const PROBE = '\0asm\x01\0\0\0\x01\x04\x01\x60\0\0\x03\x02\x01\0\x0a\x09\x01\x07\0\0\xfd\x85\x02\x1a\x0b';

let canFuse: boolean | undefined;

/** Rewrites a module in place. */
export function fuse(binary: Uint8Array): void {
  for (let at = binary.indexOf(VECTOR); at >= 0; at = binary.indexOf(VECTOR, at + 1)) {
    const codes = CODES[binary[at + 1]];
    if (!codes || binary[at + 2] !== 1 || binary[at + 3] !== GET_VARIABLE) continue;
    // The variable's number takes one byte or two.
    const add = at + (binary[at + 4] < 128 ? 5 : 6);
    if (binary[add] !== VECTOR || binary[add + 1] !== codes[0] || binary[add + 2] !== 1) continue;
    binary.copyWithin(at, at + 3, add);
    binary.set([VECTOR, codes[1], 2, NOTHING, NOTHING, NOTHING], add - 3);
  }
}

/** The module, with fused multiply-adds if this engine has them. */
export function fusing<Binary extends Uint8Array>(binary: Binary): Binary {
  canFuse ??= WebAssembly.validate(Uint8Array.from(PROBE, (character) => character.charCodeAt(0)));
  if (canFuse) fuse(binary);
  return binary;
}
