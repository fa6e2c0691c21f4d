// y = A·source, by tiles of `TILE` rows and columns, and the partial sums of sourceᵀy unless `firstPartial` is NONE.
// A label is four times a node's first row, plus its count of rows. Rows from n on are pieces, which go to `partials`.
struct Args {
  n: u32,
  slices: u32,
  firstPartial: u32,
  // 0 to leave the values' low parts unread.
  withLow: u32,
}

@group(0) @binding(1) var<storage> lanes: array<Lane, LANES>;
@group(0) @binding(2) var<storage> table: array<u32>;
@group(0) @binding(3) var<storage> source: array<Real>;
@group(0) @binding(4) var<storage, read_write> y: array<Real>;
@group(0) @binding(5) var<storage, read_write> partials: array<Real>;

// Value k of the tile whose column is at `at`, in lines of this length.
fn valueAt(at: u32, line: u32, k: u32, hasLow: bool) -> Real {
  var bits = vec2u(table[at + (1u + k) * line], 0u);
  if (hasLow && args.withLow != 0u) {
    bits.y = table[at + (1u + TILE * TILE + k) * line];
  }
  return constant(bits);
}

fn slotSums(slice: Slice, label: u32, lane: u32, slot: u32) -> array<Real, TILE> {
  var sums: array<Real, TILE>;
  let count = field(slice, 0u, slot);
  let line = select(slice.width, 1u, slice.isStencil);
  let origin = select(0u, label >> 2u, slice.isStencil);
  var at = slice.body + select(slot, 0u, slice.isStencil);
  for (var turn = 0u; turn < count; turn++) {
    let hasLow = turn < slice.lowTurns;
    let column = origin + table[at];
    for (var j = 0u; j < TILE; j++) {
      let entry = source[(column + j) * LANES + lane];
      for (var i = 0u; i < TILE; i++) {
        sums[i] = addProduct(sums[i], valueAt(at, line, i * TILE + j, hasLow), entry);
      }
    }
    at += (1u + select(1u, 2u, hasLow) * TILE * TILE) * line;
  }
  return sums;
}

fn run(lane: u32, slot: u32, group: u32, groups: u32) {
  if (!anyRunning()) {
    return;
  }
  let running = lanes[lane].stop == 0u;
  let withDot = args.firstPartial != NONE;
  var dot = Real();
  for (var index = group; index < args.slices; index += groups) {
    let slice = sliceAt(index);
    var sums: array<Real, TILE>;
    var label = 0u;
    if (running && slot < slice.width) {
      label = select(0u, field(slice, 1u, slot), leads(slice, slot));
      sums = slotSums(slice, label, lane, slot);
    }
    for (var i = 0u; i < TILE; i++) {
      let sum = teamSum(sums[i], slice.team, lane, slot);
      let row = (label >> 2u) + i;
      if (i < (label & 3u)) {
        if (row >= args.n) {
          partials[(row - args.n) * LANES + lane] = sum;
        } else {
          y[row * LANES + lane] = sum;
        }
        if (withDot) {
          dot = addProduct(dot, source[row * LANES + lane], sum);
        }
      }
    }
  }
  dot = teamSum(dot, select(1u, SLOTS, withDot), lane, slot);
  if (withDot && slot == 0u) {
    partials[args.firstPartial + group * LANES + lane] = dot;
  }
}
