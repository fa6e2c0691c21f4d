// Copies one range of a matrix's entries into one part of its blocks. A team of threads shares each row.
struct Args {
  end: u32,
  first: u32,
  firstRow: u32,
  firstNode: u32,
  endNode: u32,
  size: u32,
  negated: u32,
}

@group(0) @binding(1) var<storage> rowPtr: array<u32>;
@group(0) @binding(2) var<storage> colIdx: array<u32>;
@group(0) @binding(3) var<storage> entries: array<f32>;
@group(0) @binding(4) var<storage> places: array<u32>;
@group(0) @binding(5) var<storage> A_pattern: array<u32>;
@group(0) @binding(6) var<storage, read_write> A: array<f32>;

fn work(item: u32) {
  let size = args.size;
  let row = item / TEAM;
  let i = places[args.firstRow + row];
  if (i / size < args.firstNode || i / size >= args.endNode) {
    return;
  }
  for (var p = rowPtr[row] - rowPtr[0] + item % TEAM; p < rowPtr[row + 1u] - rowPtr[0]; p += TEAM) {
    let j = places[colIdx[p]];
    let block = A_from(i / size, j / size) - A_start(args.firstNode);
    A[(block * size + i % size) * size + j % size] = select(entries[p], -entries[p], args.negated != 0u);
  }
}
