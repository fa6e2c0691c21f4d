// A slot's share of `count` partial sums, which lie `stride` apart in `partials`. It loads four at a time.
fn shareOf(first: u32, count: u32, stride: u32, member: u32, team: u32) -> Real {
  var sum = Real();
  for (var part = member; part < count; part += 4u * team) {
    var four: array<Real, 4>;
    for (var k = 0u; k < 4u; k++) {
      let own = part + k * team;
      four[k] = select(Real(), partials[first + min(own, count - 1u) * stride], own < count);
    }
    sum = add(sum, add(add(four[0], four[1]), add(four[2], four[3])));
  }
  return sum;
}
