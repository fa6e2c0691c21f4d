// Sums the children's contribution blocks, as far as one page holds them, into 64 rows of a strip. Each entry has one
// thread, which takes the children in their order. A front without children is cleared.
struct Args {
  n: u32,
  sourceStart: u32,
  @align(16) launch: Launch,
}

fn contribution(block: u32, size: u32, i: u32, j: u32) -> f32 {
  let at = block + columnAt(j - 1u, size) + i - 1u;
  if (j == 0u || i < j || at >= sourceLength()) {
    return 0.0;
  }
  return sourceAt(at);
}

@compute @workgroup_size(THREADS)
fn main(@builtin(local_invocation_index) thread: u32, @builtin(workgroup_id) group: vec3u) {
  let job = jobOf(group.x);
  let front = job.front;
  let row = job.column + THREADS * job.part + thread;
  if (row >= front.size) {
    return;
  }
  var blocks = vec4u();
  var sizes = vec4u();
  var i = vec4u();
  if (front.hasChildren) {
    blocks = childBlocks(front) - args.sourceStart;
    sizes = childSizes(front);
    i = childRows(front, row);
  }
  var at = job.strip + row - job.column;
  let end = stripEnd(front, job.column);
  for (var column = job.column; column < end; column++) {
    var sum = 0.0;
    if (front.hasChildren) {
      let j = childRows(front, column);
      sum = contribution(blocks.x, sizes.x, i.x, j.x) + contribution(blocks.y, sizes.y, i.y, j.y);
      if (sizes.z != 0u) {
        sum += contribution(blocks.z, sizes.z, i.z, j.z) + contribution(blocks.w, sizes.w, i.w, j.w);
      }
    }
    // A contribution block may run on into the next page.
    if (at < arrayLength(&page)) {
      if (job.detail != 0u) {
        sum += page[at];
      }
      page[at] = sum;
    }
    at += front.size - job.column;
  }
}
