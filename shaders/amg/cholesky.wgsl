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

fn rowAt(row: u32) -> u32 {
  return (E_start(E_column(clique + row / HEIGHT)) * HEIGHT + row % HEIGHT) * HEIGHT;
}

fn at(row: u32, column: u32) -> u32 {
  return row + column / HEIGHT * HEIGHT * HEIGHT + column % HEIGHT;
}

// The dot product of two rows, as `rowAt` gives them, from one column up to another.
fn rowDot(a: u32, b: u32, first: u32, end: u32) -> f32 {
  var sum = 0.0;
  for (var k = first; k < end; k++) {
    sum += E[at(a, k)] * E[at(b, k)];
  }
  return sum;
}

// Leaves L below the diagonal, and its reciprocals on it. A pivot that is not positive becomes 1, so L is always regular.
fn factorise(size: u32) {
  for (var k = 0u; k < size; k++) {
    let own = rowAt(k);
    let entry = E[at(own, k)];
    let pivot = entry - rowDot(own, own, 0u, k);
    let isPositive = pivot > LEAST_PIVOT * abs(entry);
    let weight = inverseSqrt(select(1.0, pivot, isPositive));
    E[at(own, k)] = weight;
    for (var i = k + 1u; i < size; i++) {
      let row = rowAt(i);
      E[at(row, k)] = select(0.0, weight * (E[at(row, k)] - rowDot(row, own, 0u, k)), isPositive);
    }
  }
}

// Puts L⁻ᵀ above the diagonal.
fn invert(size: u32) {
  for (var j = 0u; j < size; j++) {
    let own = rowAt(j);
    for (var i = j + 1u; i < size; i++) {
      let row = rowAt(i);
      E[at(own, i)] = -rowDot(row, own, j, i) * E[at(row, i)];
    }
  }
}

fn work(node: u32) {
  clique = E_start(node);
  if (E_column(clique) != node) {
    return;
  }
  let size = (E_start(node + 1u) - clique) * HEIGHT;
  factorise(size);
  invert(size);
  for (var i = 0u; i < size; i++) {
    let own = rowAt(i);
    for (var j = 0u; j < i + args.whole; j++) {
      var value = 0.0;
      if (args.whole != 0u) {
        // Later rows need no column of L⁻ᵀ up to this one.
        value = rowDot(own, rowAt(j), i, size);
        E[at(rowAt(j), i)] = value;
      }
      E[at(own, j)] = value;
    }
  }
}
