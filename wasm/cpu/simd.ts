/** sum + a·b, rounded twice: WebAssembly has no portable fused form. */
export function madd(sum: v128, a: v128, b: v128): v128 {
  return f64x2.add(sum, f64x2.mul(a, b));
}

/** Two neighbouring numbers of type T, as f64. */
export function pair<T>(at: usize): v128 {
  return sizeof<T>() === 4 ? f64x2.promote_low_f32x4(v128.load64_zero(at)) : v128.load(at);
}

/** One number of type T, twice, as f64. */
export function twice<T>(at: usize): v128 {
  return sizeof<T>() === 4 ? f64x2.promote_low_f32x4(v128.load32_splat(at)) : v128.load64_splat(at);
}

export function total(pairs: v128): f64 {
  return f64x2.extract_lane(pairs, 0) + f64x2.extract_lane(pairs, 1);
}

/** Entry i of an Int32Array. */
export function index(array: usize, i: usize): usize {
  return load<u32>(array + (i << 2)) as usize;
}
