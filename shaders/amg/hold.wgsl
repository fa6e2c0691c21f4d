// Clears the rows of X where those of a part of the normalised A are held: their other entries sum to little.
struct Args {
  end: u32,
  first: u32,
  firstBlock: u32,
  size: u32,
  width: u32,
  held: f32,
}

@group(0) @binding(1) var<storage> A_pattern: array<u32>;
@group(0) @binding(2) var<storage> A: array<f32>;
@group(0) @binding(3) var<storage, read_write> X: array<f32>;

fn work(row: u32) {
  let size = args.size;
  let node = row / size;
  var sum = 0.0;
  for (var p = A_start(node); p < A_start(node + 1u) && sum <= args.held; p++) {
    for (var c = 0u; c < size && A_column(p) != node; c++) {
      sum += abs(A[((p - args.firstBlock) * size + row % size) * size + c]);
    }
  }
  for (var c = 0u; c < args.width && sum <= args.held; c++) {
    X[row * args.width + c] = 0.0;
  }
}
