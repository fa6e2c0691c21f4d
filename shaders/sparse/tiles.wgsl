// The product of a slice with `source`, by tiles of `TILE` rows and columns. A label is four times a node's first row,
// plus its count of rows.
const AREA = TILE * TILE;
alias Column = array<Real, TILE>;

// The values of a tile, in lines of this length from `at` on.
fn tileAt(at: u32, line: u32) -> array<f32, AREA> {
  var values: array<f32, AREA>;
  for (var k = 0u; k < AREA; k++) {
    values[k] = bitcast<f32>(table[at + k * line]);
  }
  return values;
}

fn sourceAt(row: u32, lane: u32) -> Column {
  var entries: Column;
  for (var j = 0u; j < TILE; j++) {
    entries[j] = source[(row + j) * LANES + lane];
  }
  return entries;
}

// Each turn starts all its loads together, and with them that of the next turn's column, so it waits for memory once.
fn slotSums(slice: Slice, label: u32, withLow: u32, lane: u32, slot: u32) -> Column {
  var sums: Column;
  let count = field(slice, 0u, slot);
  let line = select(slice.width, 1u, slice.isStencil);
  let origin = select(0u, label >> 2u, slice.isStencil);
  var at = slice.body + select(slot, 0u, slice.isStencil);
  var column = table[select(0u, at, count > 0u)];
  var turn = 0u;
  for (; turn < min(count, slice.lowTurns * withLow); turn++) {
    let x = sourceAt(origin + column, lane);
    let high = tileAt(at + line, line);
    let low = tileAt(at + (1u + AREA) * line, line);
    at += select(0u, (1u + 2u * AREA) * line, turn + 1u < count);
    column = table[at];
    for (var k = 0u; k < AREA; k++) {
      sums[k / TILE] = addProduct(sums[k / TILE], fromPair(vec2f(high[k], low[k])), x[k % TILE]);
    }
  }
  for (; turn < count; turn++) {
    let x = sourceAt(origin + column, lane);
    let high = tileAt(at + line, line);
    at += select(0u, (1u + select(AREA, 2u * AREA, turn < slice.lowTurns)) * line, turn + 1u < count);
    column = table[at];
    for (var k = 0u; k < AREA; k++) {
      sums[k / TILE] = addScaled(sums[k / TILE], high[k], x[k % TILE]);
    }
  }
  return sums;
}

// A node's label and sums, in the first slot of its team. The other slots have the label 0.
struct NodeSums {
  label: u32,
  sums: Column,
}

// `withLow` is 0 to leave the values' low parts unread.
fn nodeSums(slice: Slice, withLow: u32, running: bool, lane: u32, slot: u32) -> NodeSums {
  var node: NodeSums;
  if (running && slot < slice.width) {
    node.label = field(slice, 1u, slot);
    node.sums = slotSums(slice, node.label, withLow, lane, slot);
  }
  for (var i = 0u; i < TILE; i++) {
    node.sums[i] = teamSum(node.sums[i], slice.team, lane, slot);
  }
  return node;
}
