// w = Au in the rows of a part, and each workgroup's share of uᵀw and uᵀr.
struct Args {
  rows: u32,
  firstNode: u32,
  firstPartial: u32,
}

@group(0) @binding(1) var<storage> A_pattern: array<u32>;
@group(0) @binding(2) var<storage> A: array<f32>;
@group(0) @binding(3) var<storage> u: array<f32>;
@group(0) @binding(4) var<storage> r: array<f32>;
@group(0) @binding(5) var<storage, read_write> w: array<f32>;
@group(0) @binding(6) var<storage, read_write> partials: array<vec2f>;

fn run(slot: u32, group: u32, groups: u32) {
  let firstBlock = A_start(args.firstNode);
  var dots = vec2f();
  for (var k = group * SLOTS + slot; k < args.rows; k += groups * SLOTS) {
    let row = args.firstNode * HEIGHT + k;
    let end = A_start(row / HEIGHT + 1u);
    var sum = 0.0;
    for (var p = A_start(row / HEIGHT); p < end; p++) {
      let column = A_column(p) * HEIGHT;
      for (var c = 0u; c < HEIGHT; c++) {
        sum += A[((p - firstBlock) * HEIGHT + row % HEIGHT) * HEIGHT + c] * u[column + c];
      }
    }
    w[row] = sum;
    dots += u[row] * vec2f(sum, r[row]);
  }
  dots = total(dots, slot);
  if (slot == 0u) {
    partials[args.firstPartial + group] = dots;
  }
}
