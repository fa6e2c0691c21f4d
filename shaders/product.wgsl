// y = A·source, and the partial sums of sourceᵀy unless `firstPartial` is NONE. A row's label is its index.
struct Args {
  zero: u32,
  n: u32,
  slices: u32,
  firstPartial: u32,
}

@group(0) @binding(3) var<storage> source: array<Real>;
@group(0) @binding(4) var<storage, read_write> y: array<Real>;
@group(0) @binding(5) var<storage, read_write> partials: array<Real>;

const WIDE = false;

fn run(lane: u32, slot: u32, group: u32, groups: u32) {
  if (!anyRunning()) {
    return;
  }
  let running = lanes[lane].stop == 0u;
  let withDot = args.firstPartial != NONE;
  var dot = Real();
  for (var index = group; index < args.slices; index += groups) {
    let slice = sliceAt(index);
    let sum = rowProduct(slice, 1u, Real(), running, lane, slot);
    if (running && leads(slice, slot)) {
      let at = field(slice, 1u, slot) * LANES + lane;
      y[at] = sum;
      if (withDot) {
        dot = addProduct(dot, source[at], sum);
      }
    }
  }
  dot = teamSum(dot, select(1u, SLOTS, withDot), lane, slot);
  if (withDot && slot == 0u) {
    partials[args.firstPartial + group * LANES + lane] = dot;
  }
}
