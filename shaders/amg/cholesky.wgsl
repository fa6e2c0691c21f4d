// E's pattern is disjoint cliques. Where it is LLᵀ on one, the thread of its first node makes it L⁻ᵀ, or the whole inverse.
struct Args {
  end: u32,
  first: u32,
  whole: u32,
}

// A pivot below this share of its diagonal entry is lost in f32.
const LEAST_PIVOT = 1e-6;

@group(0) @binding(1) var<storage> E_pattern: array<u32>;
@group(0) @binding(2) var<storage, read_write> E: array<f32>;

// The first block of the clique's first node.
var<private> clique: u32;

fn at(row: u32, column: u32) -> u32 {
  let block = E_start(E_column(clique + row / HEIGHT)) + column / HEIGHT;
  return (block * HEIGHT + row % HEIGHT) * HEIGHT + column % HEIGHT;
}

// A pivot that is not positive becomes 1, so that L is always regular.
fn factorise(size: u32) {
  for (var k = 0u; k < size; k++) {
    var weight = 0.0;
    for (var i = k; i < size; i++) {
      let entry = E[at(i, k)];
      var rest = entry;
      for (var j = 0u; j < k; j++) {
        rest -= E[at(i, j)] * E[at(k, j)];
      }
      if (i == k && rest > LEAST_PIVOT * abs(entry)) {
        weight = inverseSqrt(rest);
      }
      E[at(i, k)] = select(weight * rest, 1.0, i == k && weight == 0.0);
    }
  }
}

fn invert(size: u32) {
  for (var j = 0u; j < size; j++) {
    for (var i = j; i < size; i++) {
      var rest = f32(i == j);
      for (var k = j; k < i; k++) {
        rest -= E[at(i, k)] * E[at(k, j)];
      }
      E[at(i, j)] = rest / E[at(i, i)];
    }
  }
}

fn work(node: u32) {
  clique = E_start(node);
  if (E_column(clique) != node) {
    return;
  }
  let size = (E_start(node + 1u) - clique) * HEIGHT;
  let whole = args.whole != 0u;
  factorise(size);
  invert(size);
  for (var i = 0u; i < size; i++) {
    for (var j = 0u; j <= i; j++) {
      var value = select(E[at(i, j)], 0.0, whole);
      for (var k = i; whole && k < size; k++) {
        value += E[at(k, i)] * E[at(k, j)];
      }
      E[at(i, j)] = select(0.0, value, whole);
      E[at(j, i)] = value;
    }
  }
}
