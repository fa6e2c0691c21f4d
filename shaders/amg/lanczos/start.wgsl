// A fixed vector of scattered numbers between −½ and ½.
struct Args {
  end: u32,
  first: u32,
}

@group(0) @binding(1) var<storage, read_write> r: array<f32>;

fn work(item: u32) {
  var bits = item + 1u;
  for (var round = 0u; round < 3u; round++) {
    bits *= 0x9e3779b1u;
    bits ^= bits >> 15u;
  }
  r[item] = f32(bits >> 8u) / 16777216.0 - 0.5;
}
