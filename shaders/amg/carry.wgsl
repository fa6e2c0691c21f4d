// Xᵢ = Gᵢ⁻¹Tᵢ, for upper triangles Gᵢ. An item is a column of a node's block.
struct Args {
  end: u32,
  first: u32,
  height: u32,
  width: u32,
}

@group(0) @binding(1) var<storage> G: array<f32>;
@group(0) @binding(2) var<storage> T: array<f32>;
@group(0) @binding(3) var<storage, read_write> X: array<f32>;

fn work(item: u32) {
  let top = item / args.width * args.height;
  let column = item % args.width;
  for (var left = args.height; left > 0u; left--) {
    let row = top + left - 1u;
    var rest = T[row * args.width + column];
    for (var k = left; k < args.height; k++) {
      rest -= G[row * args.height + k] * X[(top + k) * args.width + column];
    }
    X[row * args.width + column] = rest / G[row * args.height + left - 1u];
  }
}
