// Writes a step's matrix and b. The new flow has the vorticity that the old one has carried to each cell, and within
// the disc it is drawn to the disc's own velocity.
@group(0) @binding(2) var<storage> rowPtr: array<u32>;
@group(0) @binding(3) var<storage, read_write> values: array<f32>;
@group(0) @binding(4) var<storage, read_write> b: array<f32>;

const DRAG = 100.0;
// In the order of a row's entries.
const STENCIL = array(vec2i(0, -1), vec2i(-1, 0), vec2i(0, 0), vec2i(1, 0), vec2i(0, 1));

fn dragAt(point: vec2f) -> f32 {
  let depth = saturate(RADIUS - distance(point, disc.centre));
  return DRAG * depth * depth;
}

@compute @workgroup_size(8, 8)
fn main(@builtin(global_invocation_id) thread: vec3u) {
  let cell = vec2i(thread.xy);
  let point = vec2f(cell);
  let row = cell.y * WIDTH + cell.x;
  let slopeInDisc = vec2f(-disc.velocity.y, disc.velocity.x - STREAM);
  var source = flowBetween(point - flowAt(cell).xy).z;
  var entry = rowPtr[row];
  var diagonal = 0.0;
  var diagonalEntry = 0u;
  for (var k = 0; k < 5; k++) {
    let side = STENCIL[k];
    if (k == 2) {
      diagonalEntry = entry;
    } else if (cell.x + side.x < WIDTH) {
      let drag = dragAt(point + vec2f(side) / 2.0);
      diagonal += 1.0 + drag;
      source -= drag * dot(slopeInDisc, vec2f(side));
      if (isInside(cell + side)) {
        values[entry] = -1.0 - drag;
      }
    }
    entry += u32(isInside(cell + side));
  }
  values[diagonalEntry] = diagonal;
  b[row] = source;
}
