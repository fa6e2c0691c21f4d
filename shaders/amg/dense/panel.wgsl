// Above the panel's rows S is L⁻¹, and from there on it is L⁻¹ to the left and the Schur complement to the right. An item
// is a column t. With ℓdℓᵀ for the panel's diagonal block, it gets ℓ⁻¹ times its part of the panel's rows, in `panel`.
// Each thread factorises that block for itself, which spares a dispatch.
struct Args {
  end: u32,
  first: u32,
  order: u32,
  top: u32,
}

// The diagonal is 1, and a pivot below this is what rounding has left of a null vector. It becomes 1.
const LEAST_PIVOT = 1e-5;

@group(0) @binding(1) var<storage> S: array<f32>;
@group(0) @binding(2) var<storage, read_write> panel: array<f32>;
@group(0) @binding(3) var<storage, read_write> pivots: array<f32>;

fn work(t: u32) {
  let order = args.order;
  let top = args.top;
  var lower: array<f32, PANEL * PANEL>;
  var d: array<f32, PANEL>;
  var column: array<f32, PANEL>;
  for (var i = 0u; i < PANEL; i++) {
    var scaled: array<f32, PANEL>;
    var pivot = S[(top + i) * order + top + i];
    var value = S[max(t, top + i) * order + min(t, top + i)];
    value = select(value, f32(t == top + i), t - top < PANEL);
    for (var j = 0u; j < i; j++) {
      var rest = S[(top + i) * order + top + j];
      for (var k = 0u; k < j; k++) {
        rest -= scaled[k] * lower[j * PANEL + k];
      }
      let multiplier = rest / d[j];
      scaled[j] = rest;
      lower[i * PANEL + j] = multiplier;
      pivot -= rest * multiplier;
      value -= multiplier * column[j];
    }
    d[i] = select(pivot, 1.0, abs(pivot) < LEAST_PIVOT);
    column[i] = value;
    panel[i * order + t] = value;
    if (t == top + i) {
      pivots[t] = d[i];
    }
  }
}
