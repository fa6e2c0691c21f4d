// y = weight·source + step·D(b + factor·A·source), with A rounded to f32. D is in CSR, and ties together only rows of
// one slice. So a workgroup leaves its rows' residuals in y, and then replaces them.
struct Args {
  n: u32,
  slices: u32,
  weight: vec2u,
  step: vec2u,
  factor: vec2u,
}

@group(0) @binding(1) var<storage> lanes: array<Lane, LANES>;
@group(0) @binding(2) var<storage> table: array<u32>;
@group(0) @binding(3) var<storage> source: array<Real>;
@group(0) @binding(4) var<storage> b: array<Real>;
@group(0) @binding(5) var<storage, read_write> y: array<Real>;
@group(0) @binding(6) var<storage> rowPtr: array<u32>;
@group(0) @binding(7) var<storage> colIdx: array<u32>;
@group(0) @binding(8) var<storage> values: array<f32>;

fn leaveResiduals(node: NodeSums, lane: u32) {
  let row = node.label >> 2u;
  let rows = node.label & 3u;
  var given: Column;
  for (var i = 0u; i < TILE; i++) {
    given[i] = b[(row + min(i, rows - 1u)) * LANES + lane];
  }
  for (var i = 0u; i < TILE; i++) {
    if (i < rows) {
      y[(row + i) * LANES + lane] = addProduct(given[i], constant(args.factor), node.sums[i]);
    }
  }
}

fn smoothed(row: u32, lane: u32) -> Real {
  let own = source[row * LANES + lane];
  let end = rowPtr[row + 1u];
  var p = rowPtr[row];
  var column = colIdx[select(0u, p, p < end)];
  var sum = Real();
  for (; p < end; p++) {
    let residual = y[column * LANES + lane];
    let value = values[p];
    column = colIdx[min(p + 1u, end - 1u)];
    sum = addScaled(sum, value, residual);
  }
  return addProduct(multiply(constant(args.weight), own), constant(args.step), sum);
}

fn run(lane: u32, slot: u32, group: u32, groups: u32) {
  if (!anyRunning()) {
    return;
  }
  let running = lanes[lane].stop == 0u;
  for (var index = group; index < args.slices; index += groups) {
    let slice = sliceAt(index);
    let node = nodeSums(slice, 0u, running, lane, slot);
    if (node.label != 0u) {
      leaveResiduals(node, lane);
    }
    // The members of a team take its node's rows in turn.
    let member = slot & (slice.team - 1u);
    var label = 0u;
    if (running && slot < slice.width) {
      label = field(slice, 1u, slot - member);
    }
    storageBarrier();
    var results: Column;
    for (var k = 0u; k < TILE; k++) {
      let i = member + k * slice.team;
      if (i < (label & 3u)) {
        results[k] = smoothed((label >> 2u) + i, lane);
      }
    }
    storageBarrier();
    for (var k = 0u; k < TILE; k++) {
      let i = member + k * slice.team;
      if (i < (label & 3u)) {
        y[((label >> 2u) + i) * LANES + lane] = results[k];
      }
    }
  }
}
