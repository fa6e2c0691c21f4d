// Ends a Lanczos step: notes α and β, and puts the next vector, unscaled, in the place of the one before r. Once the
// vectors have run out, all of these are 0.
struct Args {
  rows: u32,
  partials: u32,
  step: u32,
}

@group(0) @binding(1) var<storage> partials: array<vec2f>;
@group(0) @binding(2) var<storage> w: array<f32>;
@group(0) @binding(3) var<storage> r: array<f32>;
@group(0) @binding(4) var<storage, read_write> previous: array<f32>;
@group(0) @binding(5) var<storage, read_write> steps: array<vec2f>;

fn run(slot: u32, group: u32, groups: u32) {
  var dots = vec2f();
  for (var k = slot; k < args.partials; k += SLOTS) {
    dots += partials[k];
  }
  dots = total(dots, slot);
  var step = vec2f();
  var weights = vec3f();
  if (abs(dots.y) > 1e-8) {
    step = vec2f(dots.x / abs(dots.y), sqrt(abs(dots.y)));
    weights = vec3f(1.0, -step.x, 0.0) / step.y;
    if (args.step > 0u) {
      weights.z = -step.y / steps[args.step - 1u].y;
    }
  }
  if (group == 0u && slot == 0u) {
    steps[args.step] = step;
  }
  for (var i = group * SLOTS + slot; i < args.rows; i += groups * SLOTS) {
    previous[i] = dot(weights, vec3f(w[i], r[i], select(0.0, previous[i], args.step > 0u)));
  }
}
