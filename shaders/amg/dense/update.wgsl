// Stores the panel's rows of L⁻¹, and eliminates them from the rows below. An item is a tile of 4 × 4 in S.
struct Args {
  end: u32,
  first: u32,
  order: u32,
  top: u32,
}

@group(0) @binding(1) var<storage, read_write> S: array<vec4f>;
@group(0) @binding(2) var<storage> panel: array<vec4f>;
@group(0) @binding(3) var<storage> pivots: array<f32>;

fn work(item: u32) {
  let line = args.order / 4u;
  let i = item / line;
  let j = item % line;
  if (j > i) {
    return;
  }
  if (4u * i < args.top + PANEL) {
    for (var row = 4u * i; row < 4u * i + 4u; row++) {
      S[row * line + j] = panel[(row - args.top) * line + j];
    }
    return;
  }
  var sums: mat4x4f;
  for (var k = 0u; k < PANEL; k++) {
    let left = panel[k * line + i];
    let right = panel[k * line + j] / pivots[args.top + k];
    sums += mat4x4f(left.x * right, left.y * right, left.z * right, left.w * right);
  }
  for (var r = 0u; r < 4u; r++) {
    let at = (4u * i + r) * line + j;
    S[at] = select(S[at], vec4f(), 4u * j - args.top < PANEL) - sums[r];
  }
}
