// C += PᵀY over some rows of Y = AP. Blocks above the diagonal are the transposes of those below. Q is Pᵀ's pattern.
struct Args {
  end: u32,
  first: u32,
  firstNode: u32,
  endNode: u32,
}

@group(0) @binding(1) var<storage> Q_pattern: array<u32>;
@group(0) @binding(2) var<storage> P_pattern: array<u32>;
@group(0) @binding(3) var<storage> P: array<f32>;
@group(0) @binding(4) var<storage> Y_pattern: array<u32>;
@group(0) @binding(5) var<storage> Y: array<f32>;
@group(0) @binding(6) var<storage> C_pattern: array<u32>;
@group(0) @binding(7) var<storage, read_write> C: array<f32>;

fn work(item: u32) {
  let block = item / (WIDTH / TALL);
  let top = item * TALL % WIDTH;
  let i = C_row(block);
  let j = C_column(block);
  if (j > i) {
    return;
  }
  let end = Q_from(i, args.endNode);
  for (var q = Q_from(i, args.firstNode); q < end; q++) {
    let right = Y_find(Q_column(q), j);
    if (right == NONE) {
      continue;
    }
    let left = P_from(Q_column(q), i);
    for (var k = 0u; k < HEIGHT; k++) {
      var column: array<f32, TALL>;
      for (var r = 0u; r < TALL; r++) {
        column[r] = P[(left * HEIGHT + k) * WIDTH + top + r];
      }
      addOuter(column, right - Y_start(args.firstNode), k);
    }
  }
  let mirror = C_from(j, i);
  for (var r = 0u; r < TALL; r++) {
    for (var c = 0u; c < WIDTH; c++) {
      let at = (block * WIDTH + top + r) * WIDTH + c;
      C[at] = select(0.0, C[at], args.firstNode > 0u) + sums[r * WIDTH + c];
      if (j < i) {
        C[(mirror * WIDTH + c) * WIDTH + top + r] = C[at];
      }
    }
  }
}
