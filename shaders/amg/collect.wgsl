// Copies to each block of E the one that a part of A has in its place. A 0 on A's diagonal becomes 1 first.
struct Args {
  end: u32,
  first: u32,
  firstBlock: u32,
  size: u32,
}

@group(0) @binding(1) var<storage> A_pattern: array<u32>;
@group(0) @binding(2) var<storage, read_write> A: array<f32>;
@group(0) @binding(3) var<storage> E_pattern: array<u32>;
@group(0) @binding(4) var<storage, read_write> E: array<f32>;

fn work(block: u32) {
  let area = args.size * args.size;
  let i = E_row(block);
  let j = E_column(block);
  let source = A_find(i, j);
  for (var k = 0u; k < area; k++) {
    var value = 0.0;
    if (source != NONE) {
      let at = (source - args.firstBlock) * area + k;
      if (i == j && k % (args.size + 1u) == 0u && A[at] == 0.0) {
        A[at] = 1.0;
      }
      value = A[at];
    }
    E[block * area + k] = value;
  }
}
