// Scales are powers of two, applied to the bits: that rounds nothing, and no compiler can assume NaN away.

// The exponents that stand for 0, and for NaN or an infinity. Sums of real ones lie between `-REAL` and `REAL`.
const OF_ZERO = -4096;
const OF_WILD = 4096;
const REAL = 2048;

// A subnormal number counts as 0.
fn exponentOf(a: f32) -> i32 {
  let field = i32((bitcast<u32>(a) >> 23u) & 255u);
  return select(select(field - 127, OF_WILD, field == 255), OF_ZERO, field == 0);
}

// The bits of a·2^power, which are 0 or an infinity's outside the range of f32.
fn shiftedBits(a: f32, power: i32) -> u32 {
  let field = clamp(exponentOf(a) + power + 127, 0, 255);
  let kept = select(0x807fffffu, 0x80000000u, field == 0 || field == 255);
  return (bitcast<u32>(a) & kept) | (u32(field) << 23u);
}

fn shifted(a: f32, power: i32) -> f32 {
  return bitcast<f32>(shiftedBits(a, power));
}

fn shiftedPair(a: vec2f, power: i32) -> vec2f {
  return vec2f(shifted(a.x, power), shifted(a.y, power));
}

// The methods see Ã = SAS, with S = diag(2^scale). `size` is the exponent of the row's largest entry in A.
struct Row {
  scale: i32,
  size: i32,
}
