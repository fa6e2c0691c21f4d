// y = A·source, to which the same dispatch can add multiples of source, u and v. Rows from n on are pieces, which go to
// `partials`.
@group(0) @binding(7) var<storage> v: array<Real>;

// An entry of source, u and v. Loading the first in place of one that is not needed costs less than a branch.
fn operandsAt(entry: u32) -> array<Real, 3> {
  let at = select(vec3u(), vec3u(entry), (vec3u(args.read) & vec3u(1u, 2u, 4u)) != vec3u());
  return array(source[at.x], u[at.y], v[at.z]);
}

fn finish(entry: u32, sum: Real, operands: array<Real, 3>) {
  var result = sum;
  if (args.combined != 0u) {
    result = multiply(constant(args.terms[3].xy), sum);
    for (var k = 0u; k < 3u; k++) {
      if ((args.combined & (1u << k)) != 0u) {
        result = addProduct(result, constant(args.terms[k].xy), operands[k]);
      }
    }
  }
  store(entry, result, operands);
}

fn finishNode(label: u32, sums: Column, lane: u32) {
  let row = label >> 2u;
  let rows = label & 3u;
  if (row >= args.n) {
    partials[(row - args.n) * LANES + lane] = sums[0];
    return;
  }
  var operands: array<array<Real, 3>, TILE>;
  if (args.read != 0u) {
    for (var i = 0u; i < TILE; i++) {
      operands[i] = operandsAt((row + min(i, rows - 1u)) * LANES + lane);
    }
  }
  for (var i = 0u; i < TILE; i++) {
    if (i < rows) {
      finish((row + i) * LANES + lane, sums[i], operands[i]);
    }
  }
}

fn run(lane: u32, slot: u32, group: u32, groups: u32) {
  if (!anyRunning()) {
    return;
  }
  let running = lanes[lane].stop == 0u;
  for (var index = group; index < args.slices; index += groups) {
    let node = nodeSums(sliceAt(index), args.withLow, running, lane, slot);
    if (node.label != 0u) {
      finishNode(node.label, node.sums, lane);
    }
  }
  leaveDots(lane, slot, group, groups);
}
