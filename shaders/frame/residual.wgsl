// Turns Ãx̃ into the scaled residual, and leaves the norms of b, r, Sb and Sr. An x that is not finite shows in r's.
@group(0) @binding(4) var<storage> b: array<f32>;
@group(0) @binding(5) var<storage> x: array<Real>;
@group(0) @binding(6) var<storage, read_write> r: array<Real>;
@group(0) @binding(7) var<storage, read_write> partials: array<Norms>;

fn run(lane: u32, slot: u32, group: u32, groups: u32) {
  var norms = NO_NORMS;
  for (var i = group * SLOTS + slot; i < args.n; i += groups * SLOTS) {
    let scale = rows[i].scale;
    let isWild = max(exponentOf(toPair(x[i]).x), exponentOf(toPair(r[i]).x)) > REAL;
    r[i] = add(fromPair(vec2f(shifted(b[i], scale), 0.0)), -r[i]);
    let head = toPair(r[i]).x;
    let power = select(-scale, 2 * OF_WILD, isWild);
    norms = joined(norms, normsOf(vec4f(b[i], head, b[i], head), vec4i(0, power, scale, 0)));
  }
  norms = joinedOverSlots(norms, slot);
  if (slot == 0u) {
    partials[group] = norms;
  }
}
