// Whether each `SUBGROUP` neighbouring threads lie in one subgroup, in their order.
@group(0) @binding(0) var<storage, read_write> words: array<atomic<u32>, 2>;

@compute @workgroup_size(SLOTS)
fn main(@builtin(local_invocation_index) thread: u32) {
  var ordered = true;
  for (var mask = 1u; mask < min(SUBGROUP, SLOTS); mask *= 2u) {
    ordered &= subgroupShuffleXor(thread, mask) == (thread ^ mask);
  }
  atomicStore(&words[u32(!ordered)], bitcast<u32>(1.0f));
}
