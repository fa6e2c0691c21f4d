// Writes the bodies of a product's slices from one range of a matrix's entries. After its label, a node has the place
// of its first entry and the length of its rows. Tiles begin as in tiling.ts, and what they do not fill stays zero.
struct Args {
  cols: u32,
  slices: u32,
  firstEntry: u32,
  endEntry: u32,
}

@group(0) @binding(0) var<uniform> args: Args;
@group(0) @binding(1) var<storage, read_write> table: array<u32>;
@group(0) @binding(2) var<storage> colIdx: array<u32>;
@group(0) @binding(3) var<storage> high: array<u32>;
@group(0) @binding(4) var<storage> low: array<u32>;

// The entry at which a row's tile begins, `tiles` after the one that begins at `start`.
fn after(start: u32, tiles: u32, end: u32) -> u32 {
  if (TILE == 1u) {
    return start + tiles;
  }
  var p = start;
  for (var tile = 0u; tile < tiles; tile++) {
    let column = colIdx[p];
    for (p++; p < end && colIdx[p] - column < TILE; p++) {}
  }
  return p;
}

fn fillSlot(slice: Slice, slot: u32) {
  let member = slot & (slice.team - 1u);
  let rows = field(slice, 1u, slot - member) & 3u;
  let first = field(slice, 2u, slot - member);
  let length = field(slice, 3u, slot - member);
  let count = field(slice, 0u, slot);
  if (count == 0u || first >= args.endEntry) {
    return;
  }
  // A range may begin and end between a node's rows.
  let top = (max(first, args.firstEntry) - first) / length;
  let bottom = min(rows, (args.endEntry - first) / length);
  let start = first + top * length - args.firstEntry;
  let end = start + length;
  let turnWords = (1u + select(1u, 2u, slice.lowTurns > 0u) * TILE * TILE) * slice.width;
  var p = start;
  for (var turn = 0u; top < bottom && turn < count; turn++) {
    let at = slice.body + turn * turnWords + slot;
    p = after(p, select(slice.team - 1u, member, turn == 0u), end);
    let left = min(colIdx[p], args.cols - TILE);
    table[at] = left;
    for (let next = after(p, 1u, end); p < next; p++) {
      let j = colIdx[p] - left;
      for (var i = top; i < bottom; i++) {
        let entry = p + (i - top) * length;
        let to = at + (1u + i * TILE + j) * slice.width;
        table[to] = high[entry];
        if (slice.lowTurns > 0u) {
          table[to + TILE * TILE * slice.width] = low[entry];
        }
      }
    }
  }
}

@compute @workgroup_size(SLOTS)
fn main(
  @builtin(local_invocation_index) slot: u32,
  @builtin(workgroup_id) group: vec3u,
  @builtin(num_workgroups) groups: vec3u,
) {
  for (var index = group.x; index < args.slices; index += groups.x) {
    let slice = sliceAt(index);
    if (slot < slice.width) {
      fillSlot(slice, slot);
    }
  }
}
