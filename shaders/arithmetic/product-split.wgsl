// An exact product for any device: `fma` need not be fused, so the factors are split by masking.

// Two halves of 12 bits, whose products are exact.
fn halves(a: f32) -> vec2f {
  let high = bitcast<f32>(bitcast<u32>(a) & 0xfffff000u);
  return vec2f(high, keep(a - high));
}

fn twoProduct(a: f32, b: f32) -> vec2f {
  let product = keep(a * b);
  let p = halves(a);
  let q = halves(b);
  return vec2f(product, keep(keep(keep(keep(p.x * q.x - product) + p.x * q.y) + p.y * q.x) + p.y * q.y));
}
