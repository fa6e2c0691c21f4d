// Puts the chosen iterate in the place of the guess, from where it goes to the caller.
@group(0) @binding(4) var<storage, read_write> iterates: array<u32>;

fn run(lane: u32, slot: u32, group: u32, groups: u32) {
  for (var i = group * SLOTS + slot; i < args.n; i += groups * SLOTS) {
    iterates[iterateAt(GUESS, i)] = select(iterates[iterateAt(state.chosen % ZEROS, i)], 0u, state.chosen == ZEROS);
  }
}
