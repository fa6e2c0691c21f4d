// Adds a row of A, if it lies in the range that is bound, to its pivot's column.
struct Args {
  n: u32,
  firstRow: u32,
  endRow: u32,
  @align(16) launch: Launch,
}

@group(0) @binding(4) var<storage> order: array<u32>;
@group(0) @binding(5) var<storage> positions: array<u32>;
@group(0) @binding(6) var<storage> rowPtr: array<u32>;
@group(0) @binding(7) var<storage> colIdx: array<u32>;
@group(0) @binding(8) var<storage> values: array<f32>;

// The front's last row that comes no later than a position.
fn rowAt(front: Front, position: u32) -> u32 {
  if (position < front.firstPivot + front.pivots) {
    return position - front.firstPivot;
  }
  var row = front.pivots - 1u;
  for (var count = front.size - row; count > 1u; count -= count / 2u) {
    let middle = row + count / 2u;
    row = select(row, middle, positionOf(front, middle) <= position);
  }
  return row;
}

@compute @workgroup_size(SLOTS)
fn main(@builtin(local_invocation_index) thread: u32, @builtin(workgroup_id) group: vec3u) {
  let job = jobOf(group.x);
  let column = job.first + job.part;
  let own = job.front.firstPivot + column;
  let i = order[own];
  if (i < args.firstRow || i >= args.endRow) {
    return;
  }
  let end = rowPtr[i - args.firstRow + 1u] - rowPtr[0];
  for (var p = rowPtr[i - args.firstRow] - rowPtr[0] + thread; p < end; p += SLOTS) {
    let position = positions[colIdx[p]];
    if (position < own) {
      continue;
    }
    let row = rowAt(job.front, position);
    // A zero that is stored on one side of the diagonal alone may have no place.
    if (positionOf(job.front, row) == position) {
      page[job.origin + columnAt(column, job.front.size) + row] += values[p];
    }
  }
}
