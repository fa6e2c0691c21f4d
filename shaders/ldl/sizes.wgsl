// Begins a factorisation: clears the counts, and finds the largest entry in each row of one range of A.
struct Args {
  rows: u32,
  firstRow: u32,
}

// A pivot needs only a rough measure to be held against, so a very long row is not read to its end.
const LONGEST = 1024u;

@group(0) @binding(0) var<uniform> args: Args;
@group(0) @binding(1) var<storage> rowPtr: array<u32>;
@group(0) @binding(2) var<storage> values: array<f32>;
@group(0) @binding(3) var<storage> positions: array<u32>;
@group(0) @binding(4) var<storage, read_write> sizes: array<f32>;
@group(0) @binding(5) var<storage, read_write> counts: vec4u;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) thread: vec3u, @builtin(num_workgroups) groups: vec3u) {
  if (thread.x == 0u) {
    counts = vec4u();
  }
  for (var row = thread.x; row < args.rows; row += 64u * groups.x) {
    let start = rowPtr[row] - rowPtr[0];
    let end = min(rowPtr[row + 1u] - rowPtr[0], start + LONGEST);
    var size = 0.0;
    for (var p = start; p < end; p++) {
      size = max(size, abs(values[p]));
    }
    sizes[positions[args.firstRow + row]] = select(1.0, size, size > 1e-30);
  }
}
