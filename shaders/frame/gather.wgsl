// Brings the values of a matrix whose rows are unsorted, or repeat a column, into the library's order.
struct Args {
  n: u32,
}

@group(0) @binding(0) var<uniform> args: Args;
// Entry p is the sum of the given ones that `sources` lists from `starts[p]` on.
@group(0) @binding(1) var<storage> starts: array<u32>;
@group(0) @binding(2) var<storage> sources: array<u32>;
@group(0) @binding(3) var<storage> given: array<f32>;
@group(0) @binding(4) var<storage, read_write> values: array<f32>;

@compute @workgroup_size(SLOTS)
fn main(@builtin(global_invocation_id) thread: vec3u, @builtin(num_workgroups) groups: vec3u) {
  for (var p = thread.x; p < args.n; p += groups.x * SLOTS) {
    var sum = given[sources[starts[p]]];
    for (var q = starts[p] + 1u; q < starts[p + 1u]; q++) {
      sum += given[sources[q]];
    }
    values[p] = sum;
  }
}
