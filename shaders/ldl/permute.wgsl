// Brings a vector into the order of elimination, or back.
struct Args {
  n: u32,
  back: u32,
}

@group(0) @binding(1) var<storage> lanes: array<Lane, LANES>;
@group(0) @binding(2) var<storage> order: array<u32>;
@group(0) @binding(3) var<storage> x: array<Real>;
@group(0) @binding(4) var<storage, read_write> y: array<Real>;

fn run(lane: u32, slot: u32, group: u32, groups: u32) {
  if (lanes[lane].stop != 0u) {
    return;
  }
  for (var k = group * SLOTS + slot; k < args.n; k += groups * SLOTS) {
    let ends = select(vec2u(order[k], k), vec2u(k, order[k]), args.back != 0u) * LANES + lane;
    y[ends.y] = x[ends.x];
  }
}
