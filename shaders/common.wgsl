// What every kernel shares. Before it come `LANES`, `SLOTS`, `SUBGROUP` with `across`, and an arithmetic, which defines
// `Real`; after it, the kernel's `Args`, `lanes` and `run`. A workgroup has one thread for each lane of each slot, and
// entry i of a vector's lane l is at i·LANES + l.
const NONE = 0xffffffffu;

struct Lane {
  // An index of STOPS in program.ts, or NONE after an overflow.
  stop: u32,
  recorded: u32,
  zero: u32,
  scalars: array<vec2f, 64>,
  records: array<vec2f, 256>,
}

@group(0) @binding(0) var<uniform> args: Args;

// Always 0, but the compiler cannot know that. A uniform would not do: Mesa compiles some shaders anew for its value.
var<private> zero: u32;
// Its halves are used in turn. By the time that one is written again, a barrier has followed its last read.
var<workgroup> shares: array<Real, 2u * SLOTS * LANES>;
var<private> half: u32;

fn constant(bits: vec2u) -> Real {
  return fromPair(bitcast<vec2f>(bits));
}

fn anyRunning() -> bool {
  var running = false;
  for (var lane = 0u; lane < LANES; lane++) {
    running |= lanes[lane].stop == 0u;
  }
  return running;
}

// Sums over each `team` neighbouring slots, a power of two, in a fixed order; the first of them gets the result.
// Those in one subgroup meet no barrier. Beyond that, eight values are added between barriers.
fn teamSum(value: Real, team: u32, lane: u32, slot: u32) -> Real {
  var sum = value;
  const NEAR = max(1u, SUBGROUP / LANES);
  for (var stride = 1u; stride < NEAR; stride *= 2u) {
    if (stride < team) {
      sum = add(sum, across(sum, stride * LANES));
    }
  }
  for (var stride = NEAR; stride < team; stride *= 8u) {
    half ^= SLOTS;
    shares[(half + slot) * LANES + lane] = sum;
    workgroupBarrier();
    let span = min(8u * stride, team);
    if ((slot & (span - 1u)) == 0u) {
      for (var other = stride; other < span; other += stride) {
        sum = add(sum, shares[(half + slot + other) * LANES + lane]);
      }
    }
  }
  return sum;
}

@compute @workgroup_size(LANES * SLOTS)
fn main(
  @builtin(local_invocation_index) thread: u32,
  @builtin(workgroup_id) group: vec3u,
  @builtin(num_workgroups) groups: vec3u,
) {
  zero = lanes[0].zero;
  run(thread % LANES, thread / LANES, group.x, groups.x);
}
