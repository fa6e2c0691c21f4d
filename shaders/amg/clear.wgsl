struct Args {
  end: u32,
  first: u32,
}

@group(0) @binding(1) var<storage, read_write> values: array<f32>;

fn work(item: u32) {
  values[item] = 0.0;
}
