// y = weight·source + step·D(u + factor·A·source), with A rounded to f32; the three are the coefficients of source, u and
// y. D ties together only rows of one slice. So a workgroup leaves its rows' residuals in y, and then replaces them.

// D in CSR: its n + 1 row pointers and then its columns; and its values.
@group(0) @binding(7) var<storage> pattern: array<u32>;
@group(0) @binding(8) var<storage> values: array<f32>;

fn leaveResiduals(node: NodeSums, lane: u32) {
  let row = node.label >> 2u;
  let rows = node.label & 3u;
  var given: Column;
  for (var i = 0u; i < TILE; i++) {
    given[i] = u[(row + min(i, rows - 1u)) * LANES + lane];
  }
  for (var i = 0u; i < TILE; i++) {
    if (i < rows) {
      y[(row + i) * LANES + lane] = addProduct(given[i], constant(args.terms[3].xy), node.sums[i]);
    }
  }
}

// A row of D times the residuals.
fn correction(row: u32, lane: u32) -> Real {
  let end = pattern[row + 1u];
  var p = pattern[row];
  var column = pattern[select(0u, args.n + 1u + p, p < end)];
  var sum = Real();
  for (; p < end; p++) {
    let residual = y[column * LANES + lane];
    let value = values[p];
    column = pattern[args.n + min(p + 2u, end)];
    sum = addScaled(sum, value, residual);
  }
  return sum;
}

fn finish(entry: u32, corrected: Real) {
  let operands = array(source[entry], u[entry], Real());
  let own = multiply(constant(args.terms[0].xy), operands[0]);
  store(entry, addProduct(own, constant(args.terms[1].xy), corrected), operands);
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
    var corrections: Column;
    for (var k = 0u; k < TILE; k++) {
      let i = member + k * slice.team;
      if (i < (label & 3u)) {
        corrections[k] = correction((label >> 2u) + i, lane);
      }
    }
    storageBarrier();
    for (var k = 0u; k < TILE; k++) {
      let i = member + k * slice.team;
      if (i < (label & 3u)) {
        finish(((label >> 2u) + i) * LANES + lane, corrections[k]);
      }
    }
  }
  leaveDots(lane, slot, group, groups);
}
