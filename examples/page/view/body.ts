// An uploaded model, bent by a displacement and coloured by its part along the axis on which it moves most.
import { displacementsOf } from '../../../src/io/model/nodal.js';
import type { Body } from '../protocol.js';
import type { Painter } from './canvas.js';
import { Raster } from './raster.js';
import { projection, stage } from './stage.js';

/** The largest displacement is drawn as this share of the body's radius. */
const AMPLITUDE = 0.12;

/** The points about the middle of their box, within a sphere of radius 1. */
function centred(points: Float64Array): Float64Array {
  const middles = [0, 1, 2].map((axis) => {
    const along = points.filter((_, slot) => slot % 3 === axis);
    return along.reduce((a, b) => Math.min(a, b)) / 2 + along.reduce((a, b) => Math.max(a, b)) / 2;
  });
  const moved = points.map((value, slot) => value - middles[slot % 3]);
  const radius = largest(moved) || 1;
  return moved.map((value) => value / radius);
}

/** The greatest length among the vectors of the points. */
function largest(re: Float64Array, im: Float64Array = new Float64Array(re.length)): number {
  let most = 0;
  for (let at = 0; at < re.length; at += 3)
    most = Math.max(most, Math.hypot(re[at], re[at + 1], re[at + 2], im[at], im[at + 1], im[at + 2]));
  return most;
}

/** Draws Re((re + i·im)·e^{it}), which is animated if `im` is given. Without `re` the body is at rest. */
export function drawBody({ nodal, triangles, strokes }: Body, re?: Float64Array, im?: Float64Array): void {
  const points = centred(nodal.mesh.points);
  const [u, v] = [re, im].map((x) => (x?.length ? displacementsOf(nodal, x) : new Float64Array(points.length)));
  const peak = largest(u, v) || 1;
  const energies = [0, 0, 0];
  for (let slot = 0; slot < u.length; slot++) energies[slot % 3] += (u[slot] / peak) ** 2 + (v[slot] / peak) ** 2;
  const axis = energies.indexOf(Math.max(...energies));

  const painterAt =
    (phase: number): Painter =>
    (context, width, height) => {
      const project = projection();
      const [cos, sin] = [Math.cos(phase) / peak, Math.sin(phase) / peak];
      const motion = (slot: number) => u[slot] * cos - v[slot] * sin;
      const moved = (slot: number) => points[slot] + AMPLITUDE * motion(slot);
      // The scale fits the body at rest, so that it does not change as the body vibrates.
      let scale = Number.POSITIVE_INFINITY;
      for (let at = 0; at < points.length; at += 3) {
        const [x, y] = project(points[at], points[at + 1], points[at + 2]);
        scale = Math.min(
          scale,
          (0.49 * width) / (Math.abs(x) + AMPLITUDE),
          (0.49 * height) / (Math.abs(y) + AMPLITUDE),
        );
      }
      const corners = new Float32Array((4 * points.length) / 3);
      for (let at = 0; at < points.length; at += 3) {
        const [x, y, depth] = project(moved(at), moved(at + 1), moved(at + 2));
        corners.set([width / 2 + scale * x, height / 2 + scale * y, scale * depth, motion(at + axis)], (4 * at) / 3);
      }
      const raster = new Raster(width, height, corners);
      for (let p = 0; p < triangles.length; p += 3) raster.triangle(triangles[p], triangles[p + 1], triangles[p + 2]);
      for (let p = 0; p < strokes.length; p += 2) raster.stroke(strokes[p], strokes[p + 1], 1.5 * devicePixelRatio);
      context.putImageData(raster.image, 0, 0);
    };
  stage(painterAt, im !== undefined);
}
