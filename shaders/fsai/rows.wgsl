// The values of G and of GᵀS, as in src/precond/fsai/host.ts. A workgroup has `TEAMS` rows of G, and `TEAM` threads for
// each. No block has more than `BLOCK` rows.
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
const TRIANGLE = BLOCK * (BLOCK + 1u) / 2u;

// Each team's LD by rows, with 1/D on the diagonal. In a thread's own memory it would be spilled.
var<workgroup> LD: array<f32, TEAMS * TRIANGLE>;
// The largest entry in each row of the block while factoring, and then the last row of L⁻¹.
var<workgroup> work: array<array<f32, BLOCK>, TEAMS>;
var<private> team: u32;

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

fn meet() {
  if (TEAM > 1u) {
    workgroupBarrier();
  }
}

// Where row r of the team's block begins.
fn rowAt(r: u32) -> u32 {
  return team * TRIANGLE + r * (r + 1u) / 2u;
}

fn entryOfL(r: u32, c: u32) -> f32 {
  return LD[rowAt(r) + c] * LD[rowAt(c) + c];
}

// Copies row r of the block whose members begin at `start`.
fn load(start: u32, r: u32) {
  let i = members[start + r];
  let first = rowPtr[i];
  let end = rowPtr[i + 1u];
  var size = 0.0;
  for (var c = 0u; c <= r; c++) {
    let value = entry(first, end, members[start + c]);
    LD[rowAt(r) + c] = value;
    size = max(size, abs(value));
  }
  work[team][r] = size;
}

// Finishes one entry, from the columns before its own.
fn eliminate(r: u32, c: u32) {
  var sum = LD[rowAt(r) + c];
  var size = work[team][r];
  for (var k = 0u; k < c; k++) {
    let term = LD[rowAt(r) + k] * entryOfL(c, k);
    sum -= term;
    size = max(size, abs(term));
  }
  if (r == c) {
    sum = 1.0 / select(select(1.0, size, size > SMALLEST), sum, abs(sum) > max(TINY * size, SMALLEST));
  }
  LD[rowAt(r) + c] = sum;
}

@compute @workgroup_size(TEAM * TEAMS)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
  team = thread / TEAM;
  let member = thread % TEAM;
  let row = args.firstRow + group.x * TEAMS + team;
  // A team past the end has an empty block, since it must still come to the barriers.
  let start = blockPtr[min(row, args.endRow)];
  let count = blockPtr[min(row + 1u, args.endRow)] - start;
  for (var r = member; r < count; r += TEAM) {
    load(start, r);
  }
  for (var c = 0u; c < BLOCK; c++) {
    meet();
    for (var r = c + member; r < count; r += TEAM) {
      eliminate(r, c);
    }
  }
  meet();
  for (var r = member; r < count; r += TEAM) {
    work[team][r] = f32(r + 1u == count);
  }
  for (var r = BLOCK - 1u; r > 0u; r--) {
    meet();
    for (var c = member; c < r && r < count; c += TEAM) {
      work[team][c] -= entryOfL(r, c) * work[team][r];
    }
  }
  for (var r = member; r < count; r += TEAM) {
    let inverse = LD[rowAt(count - 1u) + count - 1u];
    let value = sqrt(abs(inverse)) * work[team][r];
    lower[start + r] = value;
    upper[mirrors[start + r]] = select(value, -value, args.withSigns != 0u && inverse < 0.0);
  }
}
