// The Frobenius norm of each block of a part, with the sign of its trace.
struct Args {
  end: u32,
  first: u32,
  firstBlock: u32,
  height: u32,
  width: u32,
}

@group(0) @binding(1) var<storage> A: array<f32>;
@group(0) @binding(2) var<storage, read_write> norms: array<f32>;

fn work(block: u32) {
  let area = args.height * args.width;
  var squares = 0.0;
  var trace = 0.0;
  for (var k = 0u; k < area; k++) {
    let value = A[(block - args.firstBlock) * area + k];
    squares += value * value;
    trace += select(0.0, value, k % (args.width + 1u) == 0u);
  }
  norms[block] = select(sqrt(squares), -sqrt(squares), trace < 0.0);
}
