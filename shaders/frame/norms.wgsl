// Four 2-norms at once, each as 2^power·√sum, so that no square leaves the range of f32.
struct Norms {
  power: vec4i,
  sum: vec4f,
}

const NO_NORMS = Norms(vec4i(OF_ZERO), vec4f());

var<workgroup> sharedNorms: array<Norms, SLOTS>;

// The norms of four single numbers, each times 2^power.
fn normsOf(a: vec4f, power: vec4i) -> Norms {
  let fraction = bitcast<vec4f>((bitcast<vec4u>(a) & vec4u(0x7fffffu)) | vec4u(0x3f800000u));
  return Norms(vec4i(exponentOf(a.x), exponentOf(a.y), exponentOf(a.z), exponentOf(a.w)) + power, fraction * fraction);
}

fn sumAt(norms: Norms, power: vec4i) -> vec4f {
  return norms.sum * bitcast<vec4f>(vec4u(max(127 + 2 * (norms.power - power), vec4i())) << vec4u(23u));
}

fn joined(a: Norms, b: Norms) -> Norms {
  let power = max(a.power, b.power);
  return Norms(power, sumAt(a, power) + sumAt(b, power));
}

// Slot 0 gets the norms over the workgroup.
fn joinedOverSlots(own: Norms, slot: u32) -> Norms {
  var norms = own;
  for (var stride = 1u; stride < SLOTS; stride *= 8u) {
    if ((slot & (stride - 1u)) == 0u) {
      sharedNorms[slot] = norms;
    }
    workgroupBarrier();
    if ((slot & (8u * stride - 1u)) == 0u) {
      for (var other = stride; other < min(8u * stride, SLOTS); other += stride) {
        norms = joined(norms, sharedNorms[slot + other]);
      }
    }
  }
  return norms;
}
