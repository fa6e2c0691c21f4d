// The pattern of a block matrix: its count of rows, their pointers, and the columns. A kernel gets a copy of this for
// each of its matrices, with the matrix's letter in the place of M.
fn M_start(row: u32) -> u32 {
  return M_pattern[1u + row];
}

fn M_column(block: u32) -> u32 {
  return M_pattern[2u + M_pattern[0] + block];
}

fn M_row(block: u32) -> u32 {
  var low = 0u;
  for (var high = M_pattern[0]; low + 1u < high; ) {
    let middle = (low + high) / 2u;
    if (M_start(middle) <= block) { low = middle; } else { high = middle; }
  }
  return low;
}

// The first block of a row that is not to the left of a column.
fn M_from(row: u32, column: u32) -> u32 {
  var low = M_start(row);
  for (var high = M_start(row + 1u); low < high; ) {
    let middle = (low + high) / 2u;
    if (M_column(middle) < column) { low = middle + 1u; } else { high = middle; }
  }
  return low;
}

// The block in a row and a column, or NONE.
fn M_find(row: u32, column: u32) -> u32 {
  let block = M_from(row, column);
  return select(NONE, block, block < M_start(row + 1u) && M_column(block) == column);
}
