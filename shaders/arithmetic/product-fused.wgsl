// An exact product for a device whose `fma` rounds once.
fn twoProduct(a: f32, b: f32) -> vec2f {
  let product = keep(a * b);
  return vec2f(product, keep(fma(a, b, -product)));
}
