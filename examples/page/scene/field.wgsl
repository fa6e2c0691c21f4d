// A stream from left to right, past a disc, in cells and steps. x is its stream function less that of the plain stream:
// zero at the inlet and the walls, and level at the outlet. Before this come `WIDTH` and `HEIGHT`.
struct Disc {
  centre: vec2f,
  velocity: vec2f,
}

const STREAM = 1.0;
const RADIUS = f32(HEIGHT) / 10.0;

@group(0) @binding(0) var<uniform> disc: Disc;
@group(0) @binding(1) var<storage> x: array<f32>;

fn isInside(cell: vec2i) -> bool {
  return all(cell >= vec2i()) && all(cell < vec2i(WIDTH, HEIGHT));
}

fn xAt(cell: vec2i) -> f32 {
  let at = vec2i(min(cell.x, WIDTH - 1), cell.y);
  return select(0.0, x[at.y * WIDTH + at.x], isInside(at));
}

// The velocity, the vorticity, and x.
fn flowAt(cell: vec2i) -> vec4f {
  let centre = xAt(cell);
  let before = vec2f(xAt(cell - vec2i(1, 0)), xAt(cell - vec2i(0, 1)));
  let after = vec2f(xAt(cell + vec2i(1, 0)), xAt(cell + vec2i(0, 1)));
  let slope = (after - before) / 2.0;
  let vorticity = select(0.0, dot(2.0 * centre - before - after, vec2f(1.0)), isInside(cell));
  return vec4f(STREAM + slope.y, -slope.x, vorticity, centre);
}

fn flowBetween(point: vec2f) -> vec4f {
  let cell = vec2i(floor(point));
  let share = fract(point);
  let upper = mix(flowAt(cell), flowAt(cell + vec2i(1, 0)), share.x);
  return mix(upper, mix(flowAt(cell + vec2i(0, 1)), flowAt(cell + vec2i(1, 1)), share.x), share.y);
}
