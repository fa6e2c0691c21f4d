// Scales an iterate for the product that gives its true residual: the chosen one if `flag` is set, or else the guess.
@group(0) @binding(4) var<storage> iterates: array<f32>;
@group(0) @binding(5) var<storage, read_write> x: array<Real>;

fn run(lane: u32, slot: u32, group: u32, groups: u32) {
  let place = select(GUESS, state.chosen % ZEROS, args.flag != 0u);
  for (var i = group * SLOTS + slot; i < args.n; i += groups * SLOTS) {
    x[i] = fromPair(vec2f(shifted(iterates[iterateAt(place, i)], -rows[i].scale), 0.0));
  }
}
