// Spells out one range of Y = |D|^-½·L⁻¹, or of Yᵀ times the pivots' signs. A team of threads shares each row.
struct Args {
  end: u32,
  first: u32,
  firstRow: u32,
  order: u32,
  transposed: u32,
  signed: u32,
}

@group(0) @binding(1) var<storage> rowPtr: array<u32>;
@group(0) @binding(2) var<storage> colIdx: array<u32>;
@group(0) @binding(3) var<storage, read_write> entries: array<f32>;
@group(0) @binding(4) var<storage> S: array<f32>;
@group(0) @binding(5) var<storage> pivots: array<f32>;

fn work(item: u32) {
  let row = item / TEAM;
  for (var p = rowPtr[row] - rowPtr[0] + item % TEAM; p < rowPtr[row + 1u] - rowPtr[0]; p += TEAM) {
    var at = vec2u(args.firstRow + row, colIdx[p]);
    at = select(at, at.yx, args.transposed != 0u);
    let value = S[at.x * args.order + at.y] * inverseSqrt(abs(pivots[at.x]));
    entries[p] = select(value, -value, args.signed != 0u && pivots[at.x] < 0.0);
  }
}
