// Draws the flow from x alone: its level lines are the streamlines, and its Laplacian, the vorticity, is the colour.
struct Corner {
  @builtin(position) position: vec4f,
  @location(0) point: vec2f,
}

const STREAMLINES = 22.0;
const WATER = vec3f(0.05, 0.08, 0.15);
const CLOCKWISE = vec3f(0.15, 0.6, 1.0);
const ANTICLOCKWISE = vec3f(1.0, 0.45, 0.2);

@vertex
fn corner(@builtin(vertex_index) index: u32) -> Corner {
  let share = vec2f(f32(index & 1u), f32(index >> 1u)) * 2.0;
  return Corner(vec4f(2.0 * share.x - 1.0, 1.0 - 2.0 * share.y, 0.0, 1.0), share * vec2f(WIDTH, HEIGHT) - 0.5);
}

@fragment
fn colour(@location(0) point: vec2f) -> @location(0) vec4f {
  let flow = flowBetween(point);
  let spin = tanh(clamp(0.6 * RADIUS * flow.z, -4.0, 4.0));
  let water = mix(WATER, select(CLOCKWISE, ANTICLOCKWISE, spin < 0.0), abs(spin));
  let level = (flow.w / STREAM + point.y + 1.0) * STREAMLINES / f32(HEIGHT + 1);
  let onLine = saturate(1.0 - abs(fract(level) - 0.5) / max(fwidth(level), 1e-4));
  let inDisc = saturate((RADIUS - distance(point, disc.centre)) / fwidth(point.x) + 0.5);
  return vec4f(mix(mix(water, vec3f(1.0), 0.45 * onLine), vec3f(0.9, 0.92, 0.96), inDisc), 1.0);
}
