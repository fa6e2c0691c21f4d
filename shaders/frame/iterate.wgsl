// After a step: rounds the guess plus the method's correction to an iterate in f32. It leaves the norms of the
// method's residual, unscaled; of what rounding adds to that; and of the iterate.
@group(0) @binding(4) var<storage> correction: array<Real>;
@group(0) @binding(5) var<storage> r: array<Real>;
@group(0) @binding(6) var<storage, read_write> iterates: array<f32>;
@group(0) @binding(7) var<storage, read_write> partials: array<Norms>;

// Rounding changes a number by about 2⁻²⁵ of itself. A method in f32 rounds it many times.
const ROUNDING = select(-25, -22, PARTS == 1u);

fn run(lane: u32, slot: u32, group: u32, groups: u32) {
  if (!anyRunning()) {
    return;
  }
  var norms = NO_NORMS;
  for (var i = group * SLOTS + slot; i < args.n; i += groups * SLOTS) {
    let row = rows[i];
    let guess = select(0.0, iterates[iterateAt(GUESS, i)], state.keepsGuess != 0u);
    let change = shiftedPair(toPair(correction[i]), state.power + row.scale);
    let x = select(toPair(add(fromPair(vec2f(guess, 0.0)), fromPair(change))).x, change.x, exponentOf(change.x) > REAL);
    iterates[iterateAt(state.next, i)] = x;
    let powers = vec4i(state.power - row.scale, row.size + ROUNDING, 0, 0);
    norms = joined(norms, normsOf(vec4f(toPair(r[i]).x, x, x, 0.0), powers));
  }
  norms = joinedOverSlots(norms, slot);
  if (slot == 0u) {
    partials[group] = norms;
  }
}
