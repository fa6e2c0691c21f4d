// The fronts of one level and the jobs on them, as ldl/table.ts writes them. A kernel's `Args` end with its `launch`.
const STRIP = 32u;
const RUN = 128u;
// A thread begins its reads four at a time, so that they share one wait for memory.
const FOUR = vec4u(0u, 1u, 2u, 3u);

struct Launch {
  level: u32,
  jobs: u32,
  jobCount: u32,
  firstGroup: u32,
}

// Its rows and columns count from 0, the pivots first.
struct Front {
  firstPivot: u32,
  pivots: u32,
  size: u32,
  // Where the numbers that it passes on in a solve begin.
  passed: u32,
  hasChildren: bool,
  // Its lists in the table: the positions of the rows that it passes on, and then its children.
  rest: u32,
  children: u32,
}

struct Job {
  // Which of the job's workgroups this is.
  part: u32,
  front: Front,
  // Some columns of L, and the `origin` from which `columnAt` finds them in their page.
  first: u32,
  end: u32,
  origin: u32,
  // The strip to write: its first column, and where it begins in its page.
  column: u32,
  strip: u32,
  // The threads that share a sum; or for `gather`, 1 if the strip has been begun.
  detail: u32,
}

@group(0) @binding(1) var<storage> table: array<u32>;

fn word(at: u32) -> u32 {
  return table[args.launch.level + at];
}

fn fourWords(at: u32) -> vec4u {
  return vec4u(word(at), word(at + 1u), word(at + 2u), word(at + 3u));
}

fn frontAt(at: u32) -> Front {
  let head = fourWords(at);
  return Front(head.x, head.y, head.z, head.w, word(at + 4u) != 0u, at + 5u, at + 5u + head.z - head.y);
}

// Each job begins with the number of its first workgroup.
fn jobOf(workgroup: u32) -> Job {
  let group = args.launch.firstGroup + workgroup;
  var at = args.launch.jobs;
  for (var count = args.launch.jobCount; count > 1u; count -= count / 2u) {
    let middle = at + 8u * (count / 2u);
    at = select(at, middle, word(middle) <= group);
  }
  let head = fourWords(at);
  let tail = fourWords(at + 4u);
  return Job(group - head.x, frontAt(head.y), head.z, head.w, tail.x, tail.y, tail.z, tail.w);
}

// Entry (i, j) of a matrix in strips is at columnAt(j, rows) + i. A strip holds the rows from its first column down.
fn columnAt(j: u32, rows: u32) -> u32 {
  let top = j & ~(STRIP - 1u);
  return top * (rows + STRIP / 2u - top / 2u) + (j - top) * (rows - top) - top;
}

// The end of the strip that begins with a column. Those of the contribution block begin anew after the pivots.
fn stripEnd(front: Front, column: u32) -> u32 {
  return min(column + STRIP, select(front.size, front.pivots, column < front.pivots));
}

// The place of a front's row in the order of elimination.
fn positionOf(front: Front, row: u32) -> u32 {
  if (row < front.pivots) {
    return front.firstPivot + row;
  }
  return word(front.rest + row - front.pivots);
}

// For each child, where its contribution block begins, the rows that it has, and where its passed numbers begin.
fn childBlocks(front: Front) -> vec4u { return fourWords(front.children); }
fn childSizes(front: Front) -> vec4u { return fourWords(front.children + 4u); }
fn childPassed(front: Front) -> vec4u { return fourWords(front.children + 8u); }

// What a row is in each child's contribution block, counted from 1; or 0.
fn childRows(front: Front, row: u32) -> vec4u {
  let at = front.children + 12u + 2u * row;
  let pairs = vec2u(word(at), word(at + 1u));
  return (pairs.xxyy >> vec4u(0u, 16u, 0u, 16u)) & vec4u(0xffffu);
}
