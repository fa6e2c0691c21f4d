// Above the panel's rows S is L⁻¹, and from there on it is L⁻¹ to the left and the Schur complement to the right. With
// ℓdℓᵀ for the panel's diagonal block, each column gets ℓ⁻¹ times its part of the panel's rows, in `panel`. Each
// workgroup factorises that block for itself, which spares a dispatch.
struct Args {
  rows: u32,
  top: u32,
}

// The diagonal is 1, and a pivot below this is what rounding has left of a null vector. It becomes 1.
const LEAST_PIVOT = 1e-5;

@group(0) @binding(1) var<storage> S: array<f32>;
@group(0) @binding(2) var<storage, read_write> panel: array<f32>;
@group(0) @binding(3) var<storage, read_write> pivots: array<f32>;

// ℓ below the diagonal, and d on it.
var<workgroup> block: array<array<f32, PANEL>, PANEL>;

fn factorise() {
  for (var i = 0u; i < PANEL; i++) {
    for (var j = 0u; j <= i; j++) {
      var rest = S[(args.top + i) * args.rows + args.top + j];
      for (var k = 0u; k < j; k++) {
        rest -= block[i][k] * block[k][k] * block[j][k];
      }
      if (j < i) {
        block[i][j] = rest / block[j][j];
      } else {
        block[i][i] = select(rest, 1.0, abs(rest) < LEAST_PIVOT);
      }
    }
  }
}

fn run(slot: u32, group: u32, groups: u32) {
  let top = args.top;
  if (slot == 0u) {
    factorise();
  }
  workgroupBarrier();
  for (var t = group * SLOTS + slot; t < args.rows; t += groups * SLOTS) {
    let isWithin = t - top < PANEL;
    var column: array<f32, PANEL>;
    for (var i = 0u; i < PANEL; i++) {
      var value = select(S[max(t, top + i) * args.rows + min(t, top + i)], f32(t == top + i), isWithin);
      for (var j = 0u; j < i; j++) {
        value -= block[i][j] * column[j];
      }
      column[i] = value;
      panel[i * args.rows + t] = value;
    }
    if (isWithin) {
      pivots[t] = block[t - top][t - top];
    }
  }
}
