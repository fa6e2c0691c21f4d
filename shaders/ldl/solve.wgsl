// What the kernels of a solve share. `FORWARD` comes before it. `own` is the vector in the order of elimination. Going
// forward, a front passes sums on for its other rows, as it did its contribution block, so that each has one order.
struct Args {
  n: u32,
  // 1 if D counts as |D|.
  definite: u32,
  // A workgroup takes so many sums for each of its teams.
  turns: u32,
  @align(16) launch: Launch,
}

@group(0) @binding(2) var<storage> lanes: array<Lane, LANES>;
@group(0) @binding(3) var<storage> page: array<f32>;
@group(0) @binding(4) var<storage> pivots: array<f32>;
@group(0) @binding(5) var<storage, read_write> own: array<Real>;
@group(0) @binding(6) var<storage> received: array<Real>;
@group(0) @binding(7) var<storage, read_write> passed: array<Real>;

fn minusProduct(sum: Real, l: f32, value: Real) -> Real {
  return addScaled(sum, -l, value);
}

fn fourOfL(at: vec4u) -> vec4f {
  return vec4f(page[at.x], page[at.y], page[at.z], page[at.w]);
}

// A sum less four products, of which those that are not `counted` are 0.
fn minusFour(sum: Real, at: vec4u, counted: vec4<bool>, values: array<Real, 4>) -> Real {
  let l = select(vec4f(), fourOfL(at), counted);
  let first = minusProduct(minusProduct(sum, l.x, values[0]), l.y, values[1]);
  return minusProduct(minusProduct(first, l.z, values[2]), l.w, values[3]);
}

// What a front's children pass on to one of its rows.
fn inherited(front: Front, row: u32, lane: u32) -> Real {
  let rows = childRows(front, row);
  let at = (childPassed(front) + max(rows, vec4u(1u)) - 1u) * LANES + lane;
  let parts = array(received[at.x], received[at.y], received[at.z], received[at.w]);
  let has = rows != vec4u();
  let first = add(select(Real(), parts[0], has.x), select(Real(), parts[1], has.y));
  return add(first, add(select(Real(), parts[2], has.z), select(Real(), parts[3], has.w)));
}

// Going forward, what a row holds when the job's run of columns comes to it.
fn arriving(job: Job, row: u32, lane: u32) -> Real {
  let front = job.front;
  var sum = Real();
  if (row < front.pivots) {
    sum = own[(front.firstPivot + row) * LANES + lane];
  } else if (job.first > 0u) {
    sum = passed[(front.passed + row - front.pivots) * LANES + lane];
  }
  if (job.first == 0u && front.hasChildren) {
    sum = add(sum, inherited(front, row, lane));
  }
  return sum;
}
