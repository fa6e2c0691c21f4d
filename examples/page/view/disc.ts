// The brake disc, bent by a displacement and coloured by its axial part. A complex displacement is animated.
import type { Disc } from '../protocol.js';
import { type Painter, signedColor, themed } from './canvas.js';
import { type Point, projection, stage } from './stage.js';

/** The largest displacement is drawn as this share of the radius. */
const AMPLITUDE = 0.07;

/** Twice a quadrilateral's area on the screen: negative if it faces the eye. */
const area = ([a, b, c, d]: Point[]) => (c[0] - a[0]) * (d[1] - b[1]) - (c[1] - a[1]) * (d[0] - b[0]);

function trace(context: CanvasRenderingContext2D, points: Point[]): void {
  context.beginPath();
  for (const [x, y] of points) context.lineTo(x, y);
  context.closePath();
}

/** The upper pad's outline, floating just above the disc. */
function padOutline({ radius, angle }: Disc['pad'], rim: number): Point[] {
  const project = projection();
  const arc = (r: number) =>
    Array.from({ length: 13 }, (_, k) =>
      project(r * Math.cos((k * angle) / 12), r * Math.sin((k * angle) / 12), 1.3 * AMPLITUDE * rim),
    );
  return [...arc(rim), ...arc(radius).reverse()];
}

/** `u` gives each unknown's displacement, from −1 to 1. */
function discPainter({ mesh: { nodes, faces }, pad }: Disc, u: (unknown: number) => number): Painter {
  const project = projection();
  const rim = nodes.reduce((a, b) => Math.max(a, b));
  const moved = (at: number) => nodes[at] + AMPLITUDE * rim * u(at);
  const points = Array.from({ length: nodes.length / 3 }, (_, i) =>
    project(moved(3 * i), moved(3 * i + 1), moved(3 * i + 2)),
  );
  const visible = Array.from({ length: faces.length / 4 }, (_, face) => {
    const ids = [...faces.subarray(4 * face, 4 * face + 4)];
    const corners = ids.map((node) => points[node]);
    const isEdge = nodes[3 * ids[0] + 2] !== nodes[3 * ids[2] + 2];
    const lift = ids.reduce((sum, node) => sum + u(3 * node + 2), 0) / 4;
    return { corners, lift, light: isEdge ? 0.72 : 1, depth: corners[0][2] + corners[2][2] };
  }).filter(({ corners }) => area(corners) < 0);
  visible.sort((a, b) => b.depth - a.depth);

  return (context, width, height) => {
    const scale = Math.min((0.46 * width) / rim, (0.45 * height) / Math.abs(project(0, 0, rim)[2]));
    context.setTransform(scale, 0, 0, scale, width / 2, height / 2);
    context.lineWidth = (0.7 * devicePixelRatio) / scale;
    context.lineJoin = 'round';
    for (const { corners, lift, light } of visible) {
      const shade = (factor: number) => `rgb(${signedColor(lift).map((channel) => Math.round(factor * channel))})`;
      context.fillStyle = shade(light);
      context.strokeStyle = shade(0.8 * light);
      trace(context, corners);
      context.fill();
      context.stroke();
    }
    trace(context, padOutline(pad, rim));
    context.fillStyle = '#3a4356d9';
    context.strokeStyle = themed('--muted');
    context.lineWidth *= 2;
    context.fill();
    context.stroke();
  };
}

/** Draws the displacement Re((re + i·im)·e^{it}). Clamped nodes lie past the end of the vectors. */
export function drawDisc(disc: Disc, re: Float64Array, im?: Float64Array): void {
  const peak = re.reduce((most, value, i) => Math.max(most, Math.hypot(value, im?.[i] ?? 0)), 0) || 1;
  const painterAt = (phase: number) => {
    const [cos, sin] = [Math.cos(phase) / peak, Math.sin(phase) / peak];
    return discPainter(disc, (i) => (re[i] ?? 0) * cos - (im?.[i] ?? 0) * sin);
  };
  stage(painterAt, im !== undefined);
}
