// Sparse rows in the sliced layout of slices.ts, times the kernel's `source` vector.
struct Slice {
  start: u32,
  // The slots in use.
  width: u32,
  // The slots that share a row.
  team: u32,
  // The first turns of the loop, whose values have low parts.
  lowTurns: u32,
  endsStep: bool,
}

@group(0) @binding(1) var<storage> lanes: array<Lane, LANES>;
@group(0) @binding(2) var<storage> table: array<u32>;

fn sliceAt(index: u32) -> Slice {
  let last = table[4u * index + 3u];
  return Slice(table[4u * index], table[4u * index + 1u], table[4u * index + 2u], last >> 1u, (last & 1u) == 1u);
}

// Field 0 is the slot's count of entries; the others are its row's labels.
fn field(slice: Slice, index: u32, slot: u32) -> u32 {
  return table[slice.start + index * slice.width + slot];
}

fn leads(slice: Slice, slot: u32) -> bool {
  return slot < slice.width && (slot & (slice.team - 1u)) == 0u;
}

// The row's product plus each slot's `start`, for the slot that leads its team. The kernel says if sums are `WIDE`.
fn rowProduct(slice: Slice, labels: u32, start: Real, running: bool, lane: u32, slot: u32) -> Real {
  var sum = start;
  var wide = widen(start);
  if (running && slot < slice.width) {
    let count = field(slice, 0u, slot);
    var at = slice.start + (1u + labels) * slice.width + slot;
    for (var turn = 0u; turn < count; turn++) {
      let hasLow = turn < slice.lowTurns;
      var value = vec2u(table[at + slice.width], 0u);
      if (hasLow) {
        value.y = table[at + 2u * slice.width];
      }
      let entry = source[table[at] * LANES + lane];
      if (WIDE) {
        wide = addWideProduct(wide, constant(value), entry);
      } else {
        sum = addProduct(sum, constant(value), entry);
      }
      at += select(2u, 3u, hasLow) * slice.width;
    }
  }
  return teamSum(select(sum, narrow(wide), WIDE), slice.team, lane, slot);
}
