// Steps of a schedule (see schedule/rows.ts), in place on `source`: one step spread over many workgroups, or a
// run of narrow ones in a single workgroup. A row's labels are its place in `source` and its link to x or y.
struct Args {
  n: u32,
  first: u32,
  end: u32,
  firstBackward: u32,
}

@group(0) @binding(1) var<storage> lanes: array<Lane, LANES>;
@group(0) @binding(2) var<storage> table: array<u32>;
@group(0) @binding(3) var<storage, read_write> source: array<Real>;
@group(0) @binding(4) var<storage> x: array<Real>;
@group(0) @binding(5) var<storage, read_write> y: array<Real>;

// An indefinite factor magnifies rounding errors, and they delay CG: by a tenth or more where its rows grow.
// So the sum is wide.
fn slotSum(slice: Slice, start: Real, lane: u32, slot: u32) -> Real {
  var sum = widen(start);
  let count = field(slice, 0u, slot);
  var at = slice.body + slot;
  var column = table[select(0u, at, count > 0u)];
  for (var turn = 0u; turn < count; turn++) {
    let entry = source[column * LANES + lane];
    let value = bitcast<f32>(table[at + slice.width]);
    at += select(0u, 2u * slice.width, turn + 1u < count);
    column = table[at];
    sum = addWideProduct(sum, value, entry);
  }
  return narrow(sum);
}

fn run(lane: u32, slot: u32, group: u32, groups: u32) {
  if (!anyRunning()) {
    return;
  }
  let running = lanes[lane].stop == 0u;
  for (var index = args.first + group; index < args.end; index += groups) {
    let slice = sliceAt(index);
    let leader = running && leads(slice, slot);
    let forward = index < args.firstBackward;
    var link = NONE;
    var sum = Real();
    if (leader) {
      link = field(slice, 2u, slot);
    }
    if (link != NONE && forward) {
      sum = x[link * LANES + lane];
    }
    if (running && slot < slice.width) {
      sum = slotSum(slice, sum, lane, slot);
    }
    sum = teamSum(sum, slice.team, lane, slot);
    if (leader) {
      if (link != NONE && !forward) {
        y[link * LANES + lane] = sum;
      }
      source[field(slice, 1u, slot) * LANES + lane] = sum;
    }
    if (slice.endsStep && index + 1u < args.end) {
      storageBarrier();
    }
  }
}
