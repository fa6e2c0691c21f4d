// Whether `fma` rounds once: (1 + 2⁻¹²)² is 2⁻²⁴ more than its nearest f32.
@group(0) @binding(0) var<storage, read_write> words: array<f32, 4>;

@compute @workgroup_size(1)
fn main() {
  let a = words[2] + 0x1.001p0;
  let rounded = words[3] + 0x1.002p0;
  words[0] = f32(fma(a, a, -rounded) == 0x1p-24);
}
