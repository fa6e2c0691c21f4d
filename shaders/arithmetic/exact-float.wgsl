// Exact sums in floating point. WGSL lets a compiler reassociate, which would cancel every error term,
// so each intermediate result is hidden from it.
// It is hidden by an OR: two XORs would cancel wherever the compiler finds nothing between them, as in 0 + x.
fn keep(a: f32) -> f32 {
  return bitcast<f32>(bitcast<u32>(a) | zero);
}

fn twoSum(a: f32, b: f32) -> vec2f {
  let sum = keep(a + b);
  let ofB = keep(sum - a);
  return vec2f(sum, keep(keep(a - keep(sum - ofB)) + keep(b - ofB)));
}

// For |a| ≥ |b|.
fn orderedSum(a: f32, b: f32) -> vec2f {
  let small = keep(b);
  let sum = keep(a + small);
  return vec2f(sum, keep(small - keep(sum - a)));
}
