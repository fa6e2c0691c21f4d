// Spells a block matrix out as one range of entries. A team of threads shares each row.
struct Args {
  end: u32,
  first: u32,
  firstRow: u32,
  height: u32,
  width: u32,
  transposed: u32,
  // If not 0, both triangles come from the lower one, and the columns have places too.
  symmetric: u32,
  // The result is M·√(over / (under · alsoUnder)) + shift·I. These say where in `numbers` those are.
  over: u32,
  under: u32,
  alsoUnder: u32,
  shift: u32,
}

@group(0) @binding(1) var<storage> rowPtr: array<u32>;
@group(0) @binding(2) var<storage> colIdx: array<u32>;
@group(0) @binding(3) var<storage, read_write> entries: array<f32>;
@group(0) @binding(4) var<storage> places: array<u32>;
@group(0) @binding(5) var<storage> A_pattern: array<u32>;
@group(0) @binding(6) var<storage> A: array<f32>;
@group(0) @binding(7) var<storage> numbers: array<f32>;

fn work(item: u32) {
  let row = item / TEAM;
  let symmetric = args.symmetric != 0u;
  let factor = sqrt(numbers[args.over] / (numbers[args.under] * numbers[args.alsoUnder]));
  for (var p = rowPtr[row] - rowPtr[0] + item % TEAM; p < rowPtr[row + 1u] - rowPtr[0]; p += TEAM) {
    var at = vec2u(args.firstRow + row, colIdx[p]);
    at = select(at, at.yx, args.transposed != 0u || (symmetric && at.y > at.x));
    let i = places[at.x];
    let j = select(at.y, places[at.y], symmetric);
    let block = A_from(i / args.height, j / args.width);
    let value = A[(block * args.height + i % args.height) * args.width + j % args.width];
    entries[p] = factor * value + select(0.0, numbers[args.shift], i == j);
  }
}
