// What the passes over a solve's vectors share. Each has the state at binding 2, and the rows at binding 3.
struct Args {
  n: u32,
  // What it means is up to the pass.
  flag: u32,
}

@group(0) @binding(1) var<storage> lanes: array<Lane, LANES>;
@group(0) @binding(2) var<storage> state: State;
@group(0) @binding(3) var<storage> rows: array<Row>;

fn iterateAt(place: u32, i: u32) -> u32 {
  return place * args.n + i;
}
