// Turns a strip that has had all its updates into columns of L and D. With U = LD, uᵢⱼ = aᵢⱼ − Σₖ lᵢₖuⱼₖ over k < j.
// Every workgroup factorises the strip's square corner for itself, and then solves for its share of the rows below.
// As others may still be reading the corner, its L goes above the diagonal, transposed.
struct Args {
  n: u32,
  // What replaces a tiny pivot, over the largest entry in its row of A.
  replacement: f32,
  // A workgroup takes so many rows for each of its threads.
  turns: u32,
  @align(16) launch: Launch,
}

struct Counts {
  negative: atomic<u32>,
  replaced: atomic<u32>,
  overflowed: atomic<u32>,
}

// A pivot below this share of its row is less than the rounding error of the row's largest entry.
const TINY = 0x1p-24f;
const QUADS = STRIP / 4u;

@group(0) @binding(4) var<storage> sizes: array<f32>;
@group(0) @binding(5) var<storage, read_write> counts: Counts;

// The corner's U by rows, with zeros from the diagonal on.
var<workgroup> corner: array<array<vec4f, QUADS>, STRIP>;
var<workgroup> diagonal: array<f32, STRIP>;
// Each thread's row, in which L takes the place of A from the left.
var<workgroup> rows: array<array<vec4f, THREADS>, QUADS>;

// Columns past `last` repeat it, and only ever meet zeros.
fn loadRow(start: u32, height: u32, last: u32, thread: u32) {
  for (var quad = 0u; 4u * quad <= last; quad++) {
    let at = start + height * min(4u * quad + FOUR, vec4u(last));
    rows[quad][thread] = vec4f(page[at.x], page[at.y], page[at.z], page[at.w]);
  }
}

// The thread's entry of U in column j.
fn reduced(j: u32, thread: u32) -> f32 {
  var sum = vec4f();
  for (var quad = 0u; 4u * quad < j; quad++) {
    sum += rows[quad][thread] * corner[j][quad];
  }
  return rows[j / 4u][thread][j % 4u] - ((sum.x + sum.y) + (sum.z + sum.w));
}

fn count(pivot: f32, isTiny: bool) {
  if (pivot < 0.0) {
    atomicAdd(&counts.negative, 1u);
  }
  if (isTiny) {
    atomicAdd(&counts.replaced, 1u);
  }
  if ((bitcast<u32>(pivot) & 0x7f800000u) == 0x7f800000u) {
    atomicAdd(&counts.overflowed, 1u);
  }
}

@compute @workgroup_size(THREADS)
fn main(@builtin(local_invocation_index) thread: u32, @builtin(workgroup_id) group: vec3u) {
  let job = jobOf(group.x);
  let width = stripEnd(job.front, job.column) - job.column;
  let height = job.front.size - job.column;
  let position = job.front.firstPivot + job.column + thread;
  var size = 0.0;
  if (thread < width) {
    size = sizes[position];
    loadRow(job.strip + thread, height, thread, thread);
  }
  for (var j = 0u; j < width; j++) {
    let isBelow = j < thread && thread < width;
    var u = 0.0;
    if (isBelow || j == thread) {
      u = reduced(j, thread);
    }
    if (isBelow) {
      corner[thread][j / 4u][j % 4u] = u;
    } else if (j == thread) {
      let isTiny = abs(u) < TINY * size;
      let pivot = select(u, args.replacement * size, isTiny);
      diagonal[j] = pivot;
      if (job.part == 0u) {
        pivots[position] = pivot;
        count(pivot, isTiny);
      }
    }
    workgroupBarrier();
    if (isBelow) {
      let l = u / diagonal[j];
      rows[j / 4u][thread][j % 4u] = l;
      if (job.part == 0u) {
        page[job.strip + thread * height + j] = l;
      }
    }
  }
  let first = width + THREADS * args.turns * job.part;
  let end = min(height, first + THREADS * args.turns);
  for (var row = first + thread; row < end; row += THREADS) {
    loadRow(job.strip + row, height, width - 1u, thread);
    for (var j = 0u; j < width; j++) {
      let l = reduced(j, thread) / diagonal[j];
      rows[j / 4u][thread][j % 4u] = l;
      page[job.strip + j * height + row] = l;
    }
  }
}
