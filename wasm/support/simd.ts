// Arithmetic on vectors, mostly pairs of f64.

/**
 * sum + a·b in lanes of T. Where the engine has relaxed SIMD and `sum` is a variable, src/support/fusion.ts fuses the
 * two, so it may be rounded once or twice.
 */
export function multiplyAdd<T>(sum: v128, a: v128, b: v128): v128 {
  return v128.add<T>(v128.mul<T>(a, b), sum);
}

/** The same in f64. */
export function madd(sum: v128, a: v128, b: v128): v128 {
  return inline.always(multiplyAdd<f64>(sum, a, b));
}

/** The numbers k and k + 1 of an array of T, as f64. */
export function pair<T>(at: usize, k: usize): v128 {
  return sizeof<T>() === 4 ? f64x2.promote_low_f32x4(v128.load64_zero(at + 4 * k)) : v128.load(at + 8 * k);
}

/** The number k of an array of T, as f64 in both halves. */
export function twice<T>(at: usize, k: usize): v128 {
  return sizeof<T>() === 4 ? f64x2.promote_low_f32x4(v128.load32_splat(at + 4 * k)) : v128.load64_splat(at + 8 * k);
}

export function total(pairs: v128): f64 {
  return f64x2.extract_lane(pairs, 0) + f64x2.extract_lane(pairs, 1);
}
