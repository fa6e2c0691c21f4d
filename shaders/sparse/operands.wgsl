// What the kernels that multiply share: their vectors, and up to two dot products with the result y.
struct Args {
  n: u32,
  slices: u32,
  withLow: u32,
  firstPartial: u32,
  // The operands are source, u, v and y. These have a bit for each that is read, and for each in a combination.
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

var<private> dots: array<Real, 2>;

// Sets an entry of y, where the other operands have these.
fn store(entry: u32, result: Real, operands: array<Real, 3>) {
  y[entry] = result;
  for (var k = 0u; k < 2u; k++) {
    let place = args.dots[k];
    if (place != NONE) {
      let first = select(operands[0], operands[1], place == 1u);
      dots[k] = addProduct(dots[k], select(first, select(operands[2], result, place == 3u), place > 1u), result);
    }
  }
}

// Leaves this workgroup's shares of the dot products, for scalars.wgsl to finish.
fn leaveDots(lane: u32, slot: u32, group: u32, groups: u32) {
  for (var k = 0u; k < 2u; k++) {
    if (args.dots[k] != NONE) {
      let sum = teamSum(dots[k], SLOTS, lane, slot);
      if (slot == 0u) {
        partials[args.firstPartial + (k * groups + group) * LANES + lane] = sum;
      }
    }
  }
}
