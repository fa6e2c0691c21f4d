// Steps of a schedule (see schedule-rows.ts), in place on `source`: one step spread over many workgroups, or a
// run of narrow ones in a single workgroup. A row's labels are its place in `source` and its link to x or y.
struct Args {
  zero: u32,
  n: u32,
  first: u32,
  end: u32,
  firstBackward: u32,
}

@group(0) @binding(3) var<storage, read_write> source: array<Real>;
@group(0) @binding(4) var<storage> x: array<Real>;
@group(0) @binding(5) var<storage, read_write> y: array<Real>;

// An indefinite factor magnifies rounding errors, and they delay CG: by a tenth or more where its rows grow.
const WIDE = true;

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
    var start = Real();
    if (leader) {
      link = field(slice, 2u, slot);
    }
    if (link != NONE && forward) {
      start = x[link * LANES + lane];
    }
    let sum = rowProduct(slice, 2u, start, running, lane, slot);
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
