// Gives the method its right-hand side, of norm about 1, in the method's own arithmetic.
@group(0) @binding(4) var<storage> b: array<f32>;
@group(0) @binding(5) var<storage> r: array<vec2f>;
@group(0) @binding(6) var<storage, read_write> rhs: array<Real>;

fn run(lane: u32, slot: u32, group: u32, groups: u32) {
  for (var i = group * SLOTS + slot; i < args.n; i += groups * SLOTS) {
    let fromZero = vec2f(shifted(b[i], rows[i].scale - state.power), 0.0);
    rhs[i] = fromPair(select(fromZero, shiftedPair(r[i], -state.power), state.keepsGuess != 0u));
  }
}
