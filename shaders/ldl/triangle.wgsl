// Substitution within the triangle at the top of a run of L's columns, by one workgroup, a strip at a time.
// No block is inverted: that would magnify the errors of a factor that was made without pivoting.

var<workgroup> values: array<Real, RUN * LANES>;
// A strip's corner, in which entry STRIP·k + i is what row i takes of row k's solution.
var<workgroup> corner: array<f32, STRIP * STRIP>;

fn takeFrom(i: u32, l: f32, k: u32, lane: u32) {
  values[i * LANES + lane] = minusProduct(values[i * LANES + lane], l, values[k * LANES + lane]);
}

// Rows count from the run's first here. The corner's L lies above its diagonal, transposed.
fn solveCorner(job: Job, top: u32, width: u32, lane: u32, slot: u32) {
  let height = job.front.size - job.first - top;
  let start = job.origin + columnAt(job.first + top, job.front.size) + job.first + top;
  for (var at = 4u * (slot * LANES + lane); at < width * STRIP; at += 4u * SLOTS * LANES) {
    let later = at / STRIP;
    let earlier = at % STRIP + FOUR;
    // What lies on the diagonal or beyond it is never used.
    if (earlier.x < later) {
      let l = fourOfL(start + later * height + min(earlier, vec4u(later)));
      let to = select(at + FOUR, earlier * STRIP + later, FORWARD);
      corner[to.x] = l.x;
      corner[to.y] = l.y;
      corner[to.z] = l.z;
      corner[to.w] = l.w;
    }
  }
  for (var step = 1u; step < width; step++) {
    workgroupBarrier();
    let k = select(width - step, step - 1u, FORWARD);
    for (var i = select(0u, step, FORWARD) + slot; i < select(k, width, FORWARD); i += SLOTS) {
      takeFrom(top + i, corner[k * STRIP + i], top + k, lane);
    }
  }
  workgroupBarrier();
}

// Takes a strip's solution from the run's rows that are still to be solved.
fn passOn(job: Job, top: u32, width: u32, lane: u32, slot: u32) {
  let size = job.front.size;
  let end = select(top, job.end - job.first, FORWARD);
  for (var i = select(0u, top + width, FORWARD) + slot; i < end; i += SLOTS) {
    let start = job.origin + columnAt(job.first + select(i, top, FORWARD), size) + job.first + select(top, i, FORWARD);
    let stride = select(1u, size - job.first - top, FORWARD);
    var sum = values[i * LANES + lane];
    for (var k = 0u; k < width; k += 4u) {
      let within = min(k + FOUR, vec4u(width - 1u));
      let at = (top + within) * LANES + lane;
      let solved = array(values[at.x], values[at.y], values[at.z], values[at.w]);
      sum = minusFour(sum, start + within * stride, within == k + FOUR, solved);
    }
    values[i * LANES + lane] = sum;
  }
}

fn run(lane: u32, slot: u32, group: u32, groups: u32) {
  if (!anyRunning()) {
    return;
  }
  let job = jobOf(group);
  let count = job.end - job.first;
  let start = (job.front.firstPivot + job.first) * LANES + lane;
  for (var i = slot; i < count; i += SLOTS) {
    if (FORWARD) {
      values[i * LANES + lane] = arriving(job, job.first + i, lane);
    } else {
      values[i * LANES + lane] = own[start + i * LANES];
    }
  }
  let strips = (count + STRIP - 1u) / STRIP;
  for (var turn = 0u; turn < strips; turn++) {
    let top = STRIP * select(strips - 1u - turn, turn, FORWARD);
    let width = min(STRIP, count - top);
    solveCorner(job, top, width, lane, slot);
    passOn(job, top, width, lane, slot);
  }
  // The last strip has passed nothing on, so a barrier has followed every write.
  for (var i = slot; i < count && lanes[lane].stop == 0u; i += SLOTS) {
    own[start + i * LANES] = values[i * LANES + lane];
  }
}
