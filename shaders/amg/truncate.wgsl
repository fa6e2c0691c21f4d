// Copies to Q the blocks of P that its pattern has, and lumps the others into that of the node's own aggregate, so that
// QR = PR for the triangles R of the next level's near null space. An item is a row of a node.
struct Args {
  end: u32,
  first: u32,
  height: u32,
}

@group(0) @binding(1) var<storage> P_pattern: array<u32>;
@group(0) @binding(2) var<storage> P: array<f32>;
@group(0) @binding(3) var<storage> Q_pattern: array<u32>;
@group(0) @binding(4) var<storage, read_write> Q: array<f32>;
@group(0) @binding(5) var<storage> aggregates: array<u32>;
@group(0) @binding(6) var<storage> R: array<f32>;

fn work(item: u32) {
  let i = item / args.height;
  let row = item % args.height;
  var lost: array<f32, WIDTH>;
  var lumps = false;
  for (var p = P_start(i); p < P_start(i + 1u); p++) {
    let kept = Q_find(i, P_column(p));
    lumps |= kept == NONE;
    for (var j = 0u; j < WIDTH; j++) {
      let value = P[(p * args.height + row) * WIDTH + j];
      if (kept != NONE) {
        Q[(kept * args.height + row) * WIDTH + j] = value;
        continue;
      }
      for (var k = j; k < WIDTH; k++) {
        lost[k] += value * R[(P_column(p) * WIDTH + j) * WIDTH + k];
      }
    }
  }
  if (!lumps) {
    return;
  }
  let own = aggregates[i];
  let first = (Q_from(i, own) * args.height + row) * WIDTH;
  for (var j = 0u; j < WIDTH; j++) {
    let share = lost[j] / R[(own * WIDTH + j) * WIDTH + j];
    Q[first + j] += share;
    for (var k = j + 1u; k < WIDTH; k++) {
      lost[k] -= share * R[(own * WIDTH + j) * WIDTH + k];
    }
  }
}
