// The dense kernel: takes L·D·Lᵀ, over a run of L's columns, from 64 rows of a strip. Eight columns at a time pass
// through workgroup memory, and each thread keeps 4×8 sums. So a turn has 256 multiply-adds for 13 numbers read.
struct Args {
  n: u32,
  @align(16) launch: Launch,
}

const DEPTH = 8u;
// A vector holds rows that lie eight apart, so that neighbouring threads read and write neighbouring numbers.
const SPREAD = vec4u(0u, 8u, 16u, 24u);

// For one column of L: the tile's upper and lower 32 rows, and the rows of the strip's columns times the pivot.
struct Slab {
  upper: vec4f,
  lower: vec4f,
  across: vec4f,
}

// The halves are used in turn. By the time that one is written again, a barrier has followed its last read.
var<workgroup> down: array<vec4f, 4u * THREADS>;
var<workgroup> across: array<vec4f, 2u * THREADS>;

fn fourAt(at: vec4u) -> vec4f {
  return vec4f(sourceAt(at.x), sourceAt(at.y), sourceAt(at.z), sourceAt(at.w));
}

// Past the run's end its last column is read again, and counts for nothing.
fn fetch(job: Job, k: u32, rows: vec4u, columns: vec4u) -> Slab {
  let within = min(k, job.end - 1u);
  let start = job.origin + columnAt(within, job.front.size);
  let last = vec4u(job.front.size - 1u);
  let pivot = pivots[job.front.firstPivot + within] * f32(k == within);
  return Slab(
    fourAt(start + min(rows, last)),
    fourAt(start + min(rows + 32u, last)),
    fourAt(start + min(columns, last)) * pivot,
  );
}

fn plusOuter(sums: mat4x4f, a: vec4f, b: vec4f) -> mat4x4f {
  return mat4x4f(fma(a, b.xxxx, sums[0]), fma(a, b.yyyy, sums[1]), fma(a, b.zzzz, sums[2]), fma(a, b.wwww, sums[3]));
}

fn subtractEntry(at: u32, isInside: bool, old: f32, sum: f32) {
  // A contribution block may run on into the next page.
  if (isInside && at < arrayLength(&page)) {
    page[at] = old - sum;
  }
}

fn subtractColumn(job: Job, rows: vec4u, column: u32, sums: vec4f) {
  if (column >= stripEnd(job.front, job.column)) {
    return;
  }
  let inside = rows < vec4u(job.front.size);
  let start = job.strip + (column - job.column) * (job.front.size - job.column) - job.column;
  let at = start + rows;
  // The four reads come first, so that they share one wait.
  let safe = min(start + select(rows.xxxx, rows, inside), vec4u(arrayLength(&page) - 1u));
  let old = vec4f(page[safe.x], page[safe.y], page[safe.z], page[safe.w]);
  subtractEntry(at.x, inside.x, old.x, sums.x);
  subtractEntry(at.y, inside.y, old.y, sums.y);
  subtractEntry(at.z, inside.z, old.z, sums.z);
  subtractEntry(at.w, inside.w, old.w, sums.w);
}

fn subtract(job: Job, rows: vec4u, first: u32, sums: mat4x4f) {
  subtractColumn(job, rows, first + SPREAD.x, sums[0]);
  subtractColumn(job, rows, first + SPREAD.y, sums[1]);
  subtractColumn(job, rows, first + SPREAD.z, sums[2]);
  subtractColumn(job, rows, first + SPREAD.w, sums[3]);
}

@compute @workgroup_size(THREADS)
fn main(@builtin(local_invocation_index) thread: u32, @builtin(workgroup_id) group: vec3u) {
  let job = jobOf(group.x);
  let top = job.column + 64u * job.part;
  let offset = thread % 8u;
  let fetchedRows = top + offset + SPREAD;
  let fetchedColumns = job.column + offset + SPREAD;
  // The first 32 threads sum for the upper rows, and the others, which rest if they have none, for the lower.
  let isLower = thread / 32u;
  let isBusy = top + 32u * isLower < job.front.size;
  let pair = (thread / 8u) % 4u;
  var even = mat4x4f();
  var odd = mat4x4f();
  var half = 0u;
  var next = fetch(job, job.first + thread / 8u, fetchedRows, fetchedColumns);
  for (var k = job.first + DEPTH; k < job.end + DEPTH; k += DEPTH) {
    down[2u * half + thread] = next.upper;
    down[2u * half + THREADS + thread] = next.lower;
    across[half + thread] = next.across;
    workgroupBarrier();
    if (k < job.end) {
      next = fetch(job, k + thread / 8u, fetchedRows, fetchedColumns);
    }
    if (isBusy) {
      for (var step = 0u; step < DEPTH; step++) {
        let a = down[2u * half + THREADS * isLower + 8u * step + offset];
        even = plusOuter(even, a, across[half + 8u * step + 2u * pair]);
        odd = plusOuter(odd, a, across[half + 8u * step + 2u * pair + 1u]);
      }
    }
    half ^= THREADS;
  }
  let rows = fetchedRows + 32u * isLower;
  if (rows.x < job.front.size) {
    subtract(job, rows, job.column + 2u * pair, even);
    subtract(job, rows, job.column + 2u * pair + 1u, odd);
  }
}
