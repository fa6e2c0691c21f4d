// Sparse rows in the sliced layout of slices.ts. A kernel binds them as `table`.
struct Slice {
  fields: u32,
  body: u32,
  // The slots in use.
  width: u32,
  // The slots that share a row.
  team: u32,
  // The first turns of the loop, whose values have low parts.
  lowTurns: u32,
  endsStep: bool,
  isStencil: bool,
}

fn sliceAt(index: u32) -> Slice {
  let at = 4u * index;
  let slots = table[at + 2u];
  let last = table[at + 3u];
  return Slice(table[at], table[at + 1u], slots & 0xffffu, slots >> 16u, last >> 2u, (last & 1u) != 0u, (last & 2u) != 0u);
}

// Field 0 is the slot's count of turns; the others are its row's labels.
fn field(slice: Slice, index: u32, slot: u32) -> u32 {
  return table[slice.fields + index * slice.width + slot];
}

fn leads(slice: Slice, slot: u32) -> bool {
  return slot < slice.width && (slot & (slice.team - 1u)) == 0u;
}
