// Scales a range of A's rows in place, so that no entry is far above 1. First come sweeps of Ruiz's iteration (2001),
// on the exponents alone, each of which finds the `next` rows from `rows`.
struct Args {
  endRow: u32,
  firstRow: u32,
  firstEntry: u32,
  stage: u32,
}

// The range of the rows' sizes. Empty rows do not count.
struct Sizes {
  largest: atomic<i32>,
  smallest: atomic<i32>,
}

// One scale for all rows brings the largest to 1. But if that leaves others below 2^-DEPTH, as a penalty does, they
// are kept there and it may rise to 2^HEADROOM: the squares of both must stay within f32.
const DEPTH = 30;
const HEADROOM = 45;

// The stages, as in scaling.ts. The last gives all rows one scale.
const FORGET = 0u;
const FIRST_SWEEP = 1u;
const SWEEP = 2u;
const SCALE_EVENLY = 4u;

@group(0) @binding(0) var<uniform> args: Args;
@group(0) @binding(1) var<storage> rowPtr: array<u32>;
@group(0) @binding(2) var<storage> colIdx: array<u32>;
@group(0) @binding(3) var<storage, read_write> values: array<f32>;
@group(0) @binding(4) var<storage> rows: array<Row>;
@group(0) @binding(5) var<storage, read_write> next: array<Row>;
@group(0) @binding(6) var<storage, read_write> sizes: Sizes;

// The scale that brings an entry with this exponent to about 1, if it is applied twice.
fn scaleFor(exponent: i32) -> i32 {
  return select(0, -(exponent >> 1u), abs(exponent) < REAL);
}

fn sweep(i: u32, start: u32, end: u32) {
  var size = OF_ZERO;
  var scaledSize = OF_ZERO;
  for (var p = start; p < end; p++) {
    let exponent = exponentOf(values[p]);
    size = max(size, exponent);
    if (args.stage == SWEEP) {
      scaledSize = max(scaledSize, exponent + rows[i].scale + rows[colIdx[p]].scale);
    }
  }
  next[i] = Row(select(scaleFor(size), rows[i].scale + scaleFor(scaledSize), args.stage == SWEEP), size);
  if (size > atomicLoad(&sizes.largest)) {
    atomicMax(&sizes.largest, size);
  }
  if (size > OF_ZERO && size < atomicLoad(&sizes.smallest)) {
    atomicMin(&sizes.smallest, size);
  }
}

// An entry that is not finite becomes 0, so that it spoils nothing that is derived from it. `sizes` tells of it.
fn scale(i: u32, start: u32, end: u32) {
  let largest = atomicLoad(&sizes.largest);
  let even = scaleFor(clamp(atomicLoad(&sizes.smallest) + DEPTH, largest - HEADROOM, largest));
  let isEven = args.stage == SCALE_EVENLY;
  next[i] = Row(select(rows[i].scale, even, isEven), rows[i].size);
  for (var p = start; p < end; p++) {
    let power = select(rows[i].scale + rows[colIdx[p]].scale, 2 * even, isEven);
    values[p] = select(shifted(values[p], power), 0.0, exponentOf(values[p]) > REAL);
  }
}

@compute @workgroup_size(SLOTS)
fn main(@builtin(global_invocation_id) thread: vec3u, @builtin(num_workgroups) groups: vec3u) {
  if (args.stage == FORGET) {
    atomicStore(&sizes.largest, OF_ZERO);
    atomicStore(&sizes.smallest, OF_WILD);
    return;
  }
  for (var k = thread.x; k < args.endRow - args.firstRow; k += groups.x * SLOTS) {
    let start = rowPtr[k] - args.firstEntry;
    let end = rowPtr[k + 1u] - args.firstEntry;
    if (args.stage <= SWEEP) {
      sweep(args.firstRow + k, start, end);
    } else {
      scale(args.firstRow + k, start, end);
    }
  }
}
