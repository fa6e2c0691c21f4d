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
    let rows = childRows(front, row);
    let starts = childPassed(front);
    for (var child = 0u; child < 4u; child++) {
      if (rows[child] != 0u) {
        sum = add(sum, received[(starts[child] + rows[child] - 1u) * LANES + lane]);
      }
    }
  }
  return sum;
}
