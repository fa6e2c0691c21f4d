// Z = AY, or (I − ωA)Y, in some rows of a part of A.
struct Args {
  end: u32,
  first: u32,
  // The first blocks that the buffers of A and Z hold.
  firstOfA: u32,
  firstOfZ: u32,
  // ω is `damping` over this entry of `numbers`. It is NONE for the plain product.
  radius: u32,
  damping: f32,
}

@group(0) @binding(1) var<storage> A_pattern: array<u32>;
@group(0) @binding(2) var<storage> A: array<f32>;
@group(0) @binding(3) var<storage> Y_pattern: array<u32>;
@group(0) @binding(4) var<storage> Y: array<f32>;
@group(0) @binding(5) var<storage> Z_pattern: array<u32>;
@group(0) @binding(6) var<storage, read_write> Z: array<f32>;
@group(0) @binding(7) var<storage> numbers: array<f32>;

fn work(item: u32) {
  let block = item / (HEIGHT / TALL);
  let top = item * TALL % HEIGHT;
  let i = Z_row(block);
  let j = Z_column(block);
  let smooths = args.radius != NONE;
  let weight = select(1.0, -args.damping / numbers[select(0u, args.radius, smooths)], smooths);
  for (var p = A_start(i); p < A_start(i + 1u); p++) {
    let right = Y_find(A_column(p), j);
    if (right == NONE) {
      continue;
    }
    let addsOne = smooths && A_column(p) == i;
    for (var k = 0u; k < HEIGHT; k++) {
      var column: array<f32, TALL>;
      for (var r = 0u; r < TALL; r++) {
        column[r] = weight * A[((p - args.firstOfA) * HEIGHT + top + r) * HEIGHT + k] + f32(addsOne && top + r == k);
      }
      addOuter(column, right, k);
    }
  }
  for (var k = 0u; k < TALL * WIDTH; k++) {
    Z[((block - args.firstOfZ) * HEIGHT + top) * WIDTH + k] = sums[k];
  }
}
