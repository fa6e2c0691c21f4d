// A workgroup for each lane finishes its pending dot products, and then one thread runs `program`, which
// scalar-program.ts writes from the operations below. So one pipeline, with `LANES` 1, serves any count of lanes.
struct Args {
  n: u32,
  sums: u32,
  // A dot product's scalar, its first partial sum and their count.
  dots: array<vec4u, 4>,
  // A constant in xy, or a scalar in z.
  operands: array<vec4u, 250>,
}

@group(0) @binding(1) var<storage, read_write> lanes: array<Lane>;
@group(0) @binding(2) var<storage> partials: array<Real>;

// WGSL promises no infinity, so an operation whose result would pass 2^RANGE is not done, and the lane stops.
const RANGE = 122;
var<private> overflowed: bool;

fn head(a: Real) -> f32 {
  return toPair(a).x;
}

// The exponent, from the bits. It is −127 for 0.
fn magnitude(a: Real) -> i32 {
  return i32((bitcast<u32>(head(a)) >> 23u) & 255u) - 127;
}

// a, or 0 if a result of this magnitude is out of range.
fn within(a: Real, result: i32) -> Real {
  overflowed |= result > RANGE;
  return select(a, Real(), result > RANGE);
}

fn atMost(a: Real, b: Real) -> bool {
  let p = toPair(a);
  let q = toPair(b);
  return p.x < q.x || (p.x == q.x && p.y <= q.y);
}

fn plus(a: Real, b: Real) -> Real {
  let sum = add(a, b);
  return within(sum, magnitude(sum));
}

fn times(a: Real, b: Real) -> Real {
  return multiply(within(a, magnitude(a) + magnitude(b)), b);
}

// Newton's method for a / b, or for √a if `root`.
fn refine(a: Real, b: Real, root: bool, guess: f32, slope: f32) -> Real {
  var x = fromPair(vec2f(guess, 0.0));
  for (var step = 0u; step < PARTS; step++) {
    let residual = addProduct(a, -x, select(b, x, root));
    x = nudge(x, head(residual) / slope);
  }
  return x;
}

fn over(a: Real, b: Real) -> Real {
  if (magnitude(b) == -127) {
    return Real();
  }
  let top = within(a, magnitude(a) - magnitude(b));
  return refine(top, b, false, head(top) / head(b), head(b));
}

fn rootOf(a: Real) -> Real {
  if (magnitude(a) == -127 || head(a) < 0.0) {
    return Real();
  }
  let guess = sqrt(head(a));
  return refine(a, a, true, guess, 2.0 * guess);
}

// Scaled by a power of two, so that the squares stay in range.
fn hypotenuse(a: Real, b: Real) -> Real {
  let power = clamp(max(magnitude(a), magnitude(b)), -126, RANGE);
  let down = bitcast<f32>(u32(127 - power) << 23u);
  let root = rootOf(addProduct(multiply(a * down, a * down), b * down, b * down));
  return within(root, power + magnitude(root)) * bitcast<f32>(u32(127 + power) << 23u);
}

fn load(operand: u32, lane: u32) -> Real {
  return fromPair(lanes[lane].scalars[args.operands[operand].z]);
}

fn save(operand: u32, a: Real, lane: u32) {
  lanes[lane].scalars[args.operands[operand].z] = toPair(a);
}

fn record(a: Real, lane: u32) {
  let count = lanes[lane].recorded;
  if (count < 256u && !overflowed) {
    lanes[lane].records[count] = toPair(a);
    lanes[lane].recorded = count + 1u;
  }
}

fn run(thread: u32, slot: u32, lane: u32, groups: u32) {
  // The other slots must not read the flag, which the first one writes.
  let runs = slot == 0u && lanes[lane].stop == 0u;
  for (var k = 0u; k < args.sums; k++) {
    let dot = args.dots[k];
    // The least power of two that leaves each slot four partial sums.
    let team = select(1u, min(SLOTS, 1u << (firstLeadingBit(dot.z - 1u) - 1u)), dot.z > 16u);
    let sum = teamSum(shareOf(dot.y + lane, dot.z, groups, select(dot.z, slot, slot < team), team), team, thread, slot);
    if (runs) {
      lanes[lane].scalars[dot.x] = toPair(within(sum, magnitude(sum)));
    }
  }
  if (runs) {
    let stop = program(lane);
    lanes[lane].stop = select(stop, NONE, overflowed);
  }
}
