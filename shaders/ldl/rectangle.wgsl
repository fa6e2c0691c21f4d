// The part of a run of L's columns that lies below its triangle. Forward, the run's solution is taken from the rows
// below. Backward, theirs is taken from the run's, which is first divided by D. A team of threads shares each sum.

fn fourOwn(positions: vec4u, lane: u32) -> array<Real, 4> {
  let at = positions * LANES + lane;
  return array(own[at.x], own[at.y], own[at.z], own[at.w]);
}

fn rowShare(job: Job, row: u32, member: u32, lane: u32) -> Real {
  let size = job.front.size;
  var sum = Real();
  if (member == 0u) {
    sum = arriving(job, row, lane);
  }
  // Four neighbouring columns lie in one strip.
  for (var k = job.first + 4u * member; k < job.end; k += 4u * job.detail) {
    let wanted = k + FOUR;
    let columns = min(wanted, vec4u(job.end - 1u));
    let at = job.origin + columnAt(k, size) + row + (columns - k) * (size - (k & ~(STRIP - 1u)));
    sum = minusFour(sum, at, columns == wanted, fourOwn(job.front.firstPivot + columns, lane));
  }
  return sum;
}

fn columnShare(job: Job, column: u32, member: u32, lane: u32) -> Real {
  let front = job.front;
  var sum = Real();
  if (member == 0u) {
    let pivot = pivots[front.firstPivot + column];
    let inverse = 1.0 / select(pivot, abs(pivot), args.definite != 0u);
    sum = addScaled(sum, inverse, own[(front.firstPivot + column) * LANES + lane]);
  }
  let start = job.origin + columnAt(column, front.size);
  for (var i = job.end + member; i < front.size; i += 4u * job.detail) {
    let wanted = i + job.detail * FOUR;
    let rows = min(wanted, vec4u(front.size - 1u));
    let listed = front.rest + max(rows, vec4u(front.pivots)) - front.pivots;
    let others = vec4u(word(listed.x), word(listed.y), word(listed.z), word(listed.w));
    let positions = select(others, front.firstPivot + rows, rows < vec4u(front.pivots));
    sum = minusFour(sum, start + rows, rows == wanted, fourOwn(positions, lane));
  }
  return sum;
}

fn run(lane: u32, slot: u32, group: u32, groups: u32) {
  if (!anyRunning()) {
    return;
  }
  let job = jobOf(group);
  let front = job.front;
  let teams = SLOTS / job.detail;
  let member = slot % job.detail;
  let first = select(job.first, job.end, FORWARD) + job.part * teams * args.turns;
  let end = min(first + teams * args.turns, select(job.end, front.size, FORWARD));
  for (var top = first; top < end; top += teams) {
    let row = top + slot / job.detail;
    let isBusy = row < end && lanes[lane].stop == 0u;
    var sum = Real();
    if (isBusy && FORWARD) {
      sum = rowShare(job, row, member, lane);
    } else if (isBusy) {
      sum = columnShare(job, row, member, lane);
    }
    sum = teamSum(sum, job.detail, lane, slot);
    if (isBusy && member == 0u) {
      if (row < front.pivots) {
        own[(front.firstPivot + row) * LANES + lane] = sum;
      } else {
        passed[(front.passed + row - front.pivots) * LANES + lane] = sum;
      }
    }
  }
}
