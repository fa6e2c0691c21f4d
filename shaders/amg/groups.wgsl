// A kernel whose workgroups stride over `args.rows` rows, and sum pairs of numbers. It supplies `Args` and `run`.
const NONE = 0xffffffffu;

@group(0) @binding(0) var<uniform> args: Args;

var<workgroup> shares: array<vec2f, SLOTS>;

// The sum over the workgroup, in a fixed order. A kernel may call it once.
fn total(share: vec2f, slot: u32) -> vec2f {
  shares[slot] = share;
  workgroupBarrier();
  var sum = vec2f();
  for (var other = 0u; other < SLOTS; other++) {
    sum += shares[other];
  }
  return sum;
}

@compute @workgroup_size(SLOTS)
fn main(
  @builtin(local_invocation_index) slot: u32,
  @builtin(workgroup_id) group: vec3u,
  @builtin(num_workgroups) groups: vec3u,
) {
  run(slot, group.x, groups.x);
}
