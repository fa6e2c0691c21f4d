// The values of G and of GᵀS, a row of G to a thread, by the steps of src/precond/fsai/host.ts. No block has more than `BLOCK` rows.
struct Args {
  endRow: u32,
  firstRow: u32,
  // 0 to take S as the identity.
  withSigns: u32,
}

@group(0) @binding(0) var<uniform> args: Args;
@group(0) @binding(1) var<storage> rowPtr: array<u32>;
@group(0) @binding(2) var<storage> colIdx: array<u32>;
@group(0) @binding(3) var<storage> values: array<f32>;
@group(0) @binding(4) var<storage> blockPtr: array<u32>;
@group(0) @binding(5) var<storage> members: array<u32>;
// Where each entry of G lies in Gᵀ.
@group(0) @binding(6) var<storage> mirrors: array<u32>;
@group(0) @binding(7) var<storage, read_write> lower: array<f32>;
@group(0) @binding(8) var<storage, read_write> upper: array<f32>;

const TINY = 2e-6;
const SMALLEST = 1e-30;

// Row r of L begins at r·(r + 1)/2, and ends with 1/dᵣ.
var<private> L: array<f32, BLOCK * (BLOCK + 1u) / 2u>;
// The present row of LD while factoring, and then the last row of L⁻¹.
var<private> work: array<f32, BLOCK>;

// The entry in this column among those from `first` up to `end`, or 0.
fn entry(first: u32, end: u32, column: u32) -> f32 {
  var low = first;
  for (var high = end; low < high;) {
    let middle = (low + high) >> 1u;
    let isBefore = colIdx[middle] < column;
    low = select(low, middle + 1u, isBefore);
    high = select(middle, high, isBefore);
  }
  if (low < end && colIdx[low] == column) {
    return values[low];
  }
  return 0.0;
}

// Adds row r to the factor of the block whose members begin at `start`, and returns its pivot.
fn eliminate(start: u32, r: u32) -> f32 {
  let i = members[start + r];
  let first = rowPtr[i];
  let end = rowPtr[i + 1u];
  let own = r * (r + 1u) / 2u;
  var size = 0.0;
  var sum = 0.0;
  for (var c = 0u; c <= r; c++) {
    let at = c * (c + 1u) / 2u;
    sum = entry(first, end, members[start + c]);
    size = max(size, abs(sum));
    for (var k = 0u; k < c; k++) {
      sum -= work[k] * L[at + k];
    }
    if (c < r) {
      work[c] = sum;
      L[own + c] = sum * L[at + c];
      size = max(size, abs(sum * L[own + c]));
    }
  }
  let pivot = select(select(1.0, size, size > SMALLEST), sum, abs(sum) > max(TINY * size, SMALLEST));
  L[own + r] = 1.0 / pivot;
  return pivot;
}

@compute @workgroup_size(SLOTS)
fn main(@builtin(global_invocation_id) thread: vec3u) {
  let row = args.firstRow + thread.x;
  if (row >= args.endRow) {
    return;
  }
  let start = blockPtr[row];
  let count = blockPtr[row + 1u] - start;
  var pivot = 1.0;
  for (var r = 0u; r < count; r++) {
    pivot = eliminate(start, r);
  }
  for (var r = 0u; r < count; r++) {
    work[r] = f32(r + 1u == count);
  }
  let scale = inverseSqrt(abs(pivot));
  let isNegated = args.withSigns != 0u && pivot < 0.0;
  for (var left = count; left > 0u; left--) {
    let r = left - 1u;
    for (var c = 0u; c < r; c++) {
      work[c] -= L[r * left / 2u + c] * work[r];
    }
    let value = scale * work[r];
    lower[start + r] = value;
    upper[mirrors[start + r]] = select(value, -value, isNegated);
  }
}
