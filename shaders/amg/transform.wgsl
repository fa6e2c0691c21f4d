// Aᵢⱼ ← FᵢᵀAᵢⱼGⱼ for each block of a part, where F and G are lists of square blocks.
struct Args {
  end: u32,
  first: u32,
  firstBlock: u32,
  // 0 to leave F out.
  withLeft: u32,
  // Whether each is stored as its transpose.
  leftTransposed: u32,
  rightTransposed: u32,
}

@group(0) @binding(1) var<storage> A_pattern: array<u32>;
@group(0) @binding(2) var<storage, read_write> A: array<f32>;
@group(0) @binding(3) var<storage> F: array<f32>;
@group(0) @binding(4) var<storage> G: array<f32>;

fn within(block: u32, size: u32, row: u32, column: u32, transposed: u32) -> u32 {
  return block * size * size + select(row * size + column, column * size + row, transposed != 0u);
}

fn work(block: u32) {
  let i = A_row(block);
  let j = A_column(block);
  let first = (block - args.firstBlock) * HEIGHT * WIDTH;
  var right: array<f32, HEIGHT * WIDTH>;
  for (var r = 0u; r < HEIGHT; r++) {
    for (var k = 0u; k < WIDTH; k++) {
      let value = A[first + r * WIDTH + k];
      for (var c = 0u; c < WIDTH; c++) {
        right[r * WIDTH + c] += value * G[within(j, WIDTH, k, c, args.rightTransposed)];
      }
    }
  }
  for (var r = 0u; r < HEIGHT; r++) {
    var left: array<f32, HEIGHT>;
    if (args.withLeft != 0u) {
      for (var k = 0u; k < HEIGHT; k++) {
        left[k] = F[within(i, HEIGHT, k, r, args.leftTransposed)];
      }
    }
    for (var c = 0u; c < WIDTH; c++) {
      var sum = 0.0;
      for (var k = 0u; k < HEIGHT; k++) {
        sum += left[k] * right[k * WIDTH + c];
      }
      A[first + r * WIDTH + c] = select(right[r * WIDTH + c], sum, args.withLeft != 0u);
    }
  }
}
