// y = A·source. The same dispatch can add other vectors to y, and leave the partial sums of dot products with it. Rows
// from n on are pieces, which go to `partials`.
struct Args {
  n: u32,
  slices: u32,
  withLow: u32,
  firstPartial: u32,
  // The operands are source, u, v and y. These have a bit for each that is read, and for each in the combination.
  read: u32,
  combined: u32,
  // The operand of each dot product with y, or NONE.
  dots: vec2u,
  // The operands' coefficients, in xy.
  terms: array<vec4u, 4>,
}

@group(0) @binding(1) var<storage> lanes: array<Lane, LANES>;
@group(0) @binding(2) var<storage> table: array<u32>;
@group(0) @binding(3) var<storage> source: array<Real>;
@group(0) @binding(4) var<storage, read_write> y: array<Real>;
@group(0) @binding(5) var<storage, read_write> partials: array<Real>;
@group(0) @binding(6) var<storage> u: array<Real>;
@group(0) @binding(7) var<storage> v: array<Real>;

var<private> dots: array<Real, 2>;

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
  y[entry] = result;
  for (var k = 0u; k < 2u; k++) {
    let place = args.dots[k];
    if (place != NONE) {
      let other = select(select(operands[0], operands[1], place == 1u), select(operands[2], result, place == 3u), place > 1u);
      dots[k] = addProduct(dots[k], other, result);
    }
  }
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
  for (var k = 0u; k < 2u; k++) {
    if (args.dots[k] != NONE) {
      let sum = teamSum(dots[k], SLOTS, lane, slot);
      if (slot == 0u) {
        partials[args.firstPartial + (k * groups + group) * LANES + lane] = sum;
      }
    }
  }
}
