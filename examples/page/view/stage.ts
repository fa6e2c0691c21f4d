// The canvas on which a body is shown in three dimensions. It vibrates, and a drag or the arrow keys turn it.
import { find } from '../dom.js';
import { type Painter, Picture } from './canvas.js';

const PERIOD_MS = 1800;
/** The angles for a pixel of a drag, and for a key. */
const [DRAG, STEP] = [0.01, 0.15];
const KEYS: Record<string, number[]> = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

export type Point = [x: number, y: number, depth: number];

const canvas = find('canvas', '#disc-picture');
const picture = new Picture(canvas);
const motion = find('input', '#motion');
motion.checked = !matchMedia('(prefers-reduced-motion: reduce)').matches;

/** The view: turned about the z axis, and from this far above the plane of x and y. */
let [turn, elevation] = [-1.05, 0.5];
let scene: { painterAt(phase: number): Painter; moves: boolean } | undefined;
let frame = 0;

/** Where a point is seen, with y downwards and the depth away from the eye. */
export function projection(): (x: number, y: number, z: number) => Point {
  const [c, s, level, up] = [Math.cos(turn), Math.sin(turn), Math.cos(elevation), Math.sin(elevation)];
  return (x, y, z) => [x * c - y * s, -(x * s + y * c) * up - z * level, (x * s + y * c) * level - z * up];
}

function draw(time: number): void {
  const moving = scene?.moves && motion.checked && canvas.clientWidth > 0;
  picture.paint(scene?.painterAt(moving ? (2 * Math.PI * time) / PERIOD_MS : 0));
  cancelAnimationFrame(frame);
  if (moving) frame = requestAnimationFrame(draw);
}

function turnBy(across: number, down: number): void {
  turn += across;
  elevation = Math.max(-Math.PI / 2, Math.min(Math.PI / 2, elevation + down));
  cancelAnimationFrame(frame);
  frame = requestAnimationFrame(draw);
}

/** Shows a body, whose picture depends on the phase of its vibration if it `moves`. */
export function stage(painterAt: (phase: number) => Painter, moves: boolean): void {
  scene = { painterAt, moves };
  find('label', '#motion-field').hidden = !moves;
  draw(0);
}

motion.addEventListener('change', () => draw(0));
canvas.addEventListener('pointerdown', ({ pointerId }) => canvas.setPointerCapture(pointerId));
canvas.addEventListener('pointermove', ({ pointerId, movementX, movementY }) => {
  if (canvas.hasPointerCapture(pointerId)) turnBy(DRAG * movementX, DRAG * movementY);
});
canvas.addEventListener('keydown', (event) => {
  const [across, down] = KEYS[event.key] ?? [];
  if (across === undefined) return;
  event.preventDefault();
  turnBy(STEP * across, STEP * down);
});
