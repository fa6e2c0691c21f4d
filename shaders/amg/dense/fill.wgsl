// S = A + shift·I as a dense lower triangle of some `order`, which the identity fills up.
struct Args {
  end: u32,
  first: u32,
  order: u32,
  rows: u32,
  size: u32,
  shift: u32,
}

@group(0) @binding(1) var<storage> A_pattern: array<u32>;
@group(0) @binding(2) var<storage> A: array<f32>;
@group(0) @binding(3) var<storage> numbers: array<f32>;
@group(0) @binding(4) var<storage, read_write> S: array<f32>;

fn work(item: u32) {
  let size = args.size;
  let i = item / args.order;
  let j = item % args.order;
  var value = f32(i == j);
  if (j <= i && i < args.rows) {
    let block = A_find(i / size, j / size);
    value *= numbers[args.shift];
    if (block != NONE) {
      value += A[(block * size + i % size) * size + j % size];
    }
  }
  S[item] = value;
}
