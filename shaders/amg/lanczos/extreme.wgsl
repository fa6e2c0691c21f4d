// The largest eigenvalue of a multiple of the steps' tridiagonal matrix, by bisection, or `least` if that is larger.
struct Args {
  end: u32,
  first: u32,
  steps: u32,
  multiple: f32,
  least: f32,
}

const HALVINGS = 28u;

@group(0) @binding(1) var<storage> steps: array<vec2f>;
@group(0) @binding(2) var<storage, read_write> numbers: array<f32>;

// The diagonal entry of row k, and the one to its left.
fn rowOf(k: u32) -> vec2f {
  return args.multiple * steps[k] * vec2f(1.0, f32(k > 0u));
}

fn isAboveAll(bound: f32) -> bool {
  var pivot = 1.0;
  for (var k = 0u; k < args.steps && pivot > 0.0; k++) {
    let row = rowOf(k);
    pivot = bound - row.x - row.y * (row.y / pivot);
  }
  return pivot > 0.0;
}

fn work(result: u32) {
  var low = args.least;
  var high = low;
  for (var k = 0u; k < args.steps; k++) {
    high = max(high, 3.0 * length(rowOf(k)));
  }
  for (var halving = 0u; halving < HALVINGS; halving++) {
    let middle = (low + high) / 2.0;
    if (isAboveAll(middle)) { high = middle; } else { low = middle; }
  }
  numbers[result] = low;
}
