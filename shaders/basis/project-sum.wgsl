// Adds up the parts that project.wgsl left for each column, with a team for each.
@group(0) @binding(3) var<storage> partials: array<Real>;
@group(0) @binding(4) var<storage, read_write> coefficients: array<Real>;

fn run(lane: u32, slot: u32, group: u32, groups: u32) {
  let team = args.extra.x;
  let column = (group * SLOTS + slot) / team;
  let runs = column < args.count && lanes[lane].stop == 0u;
  let share = shareOf(column * LANES + lane, select(0u, args.extra.y, runs), args.count * LANES, slot % team, team);
  let sum = teamSum(share, team, lane, slot);
  if (runs && slot % team == 0u) {
    coefficients[(args.offset + column) * LANES + lane] = sum;
  }
}
