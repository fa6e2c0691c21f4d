// Between the method's scaled vectors and the plain f32 of a caller's operator: towards the caller if `flag` is set.
// Either way it divides by S, since T̃ = S⁻¹TS⁻¹, and S is the identity where A is the caller's.
@group(0) @binding(4) var<storage, read_write> scaled: array<Real>;
@group(0) @binding(5) var<storage, read_write> plain: array<f32>;

fn run(lane: u32, slot: u32, group: u32, groups: u32) {
  if (!anyRunning()) {
    return;
  }
  for (var i = group * SLOTS + slot; i < args.n; i += groups * SLOTS) {
    if (args.flag != 0u) {
      plain[i] = shifted(toPair(scaled[i]).x, -rows[i].scale);
    } else {
      scaled[i] = fromPair(vec2f(shifted(plain[i], -rows[i].scale), 0.0));
    }
  }
}
