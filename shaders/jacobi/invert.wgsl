// The reciprocals of the diagonal in one range of a matrix's entries. As on the host, an entry that is absent, or tiny
// for its row, gives way to the row's largest.
struct Args {
  rows: u32,
  firstRow: u32,
  absolute: u32,
}

@group(0) @binding(0) var<uniform> args: Args;
@group(0) @binding(1) var<storage> rowPtr: array<u32>;
@group(0) @binding(2) var<storage> colIdx: array<u32>;
@group(0) @binding(3) var<storage> values: array<f32>;
@group(0) @binding(4) var<storage, read_write> inverse: array<f32>;

const TINY = 1e-14;
// Below this a reciprocal may overflow.
const SMALLEST = 0x1p-122;

fn pivotOf(row: u32) -> f32 {
  var diagonal = 0.0;
  var largest = 0.0;
  for (var p = rowPtr[row] - rowPtr[0]; p < rowPtr[row + 1u] - rowPtr[0]; p++) {
    let value = values[p];
    diagonal = select(diagonal, value, colIdx[p] == args.firstRow + row);
    largest = max(largest, abs(value));
  }
  return select(select(1.0, largest, largest > SMALLEST), diagonal, abs(diagonal) > max(TINY * largest, SMALLEST));
}

@compute @workgroup_size(SLOTS)
fn main(@builtin(global_invocation_id) thread: vec3u, @builtin(num_workgroups) groups: vec3u) {
  for (var row = thread.x; row < args.rows; row += groups.x * SLOTS) {
    let pivot = pivotOf(row);
    inverse[args.firstRow + row] = 1.0 / select(pivot, abs(pivot), args.absolute != 0u);
  }
}
