// The live scene's card. Unlike the rest of the page it runs on the main thread, as a frame loop does.
import { createDeviceSolver, type DevicePreconditioner } from '../../../src/gpu/index.js';
import { count, find } from '../dom.js';
import { Flow, type Report, RTOL } from './flow.js';
import { Hand } from './hand.js';
import { canvasScreen, copiedScreen } from './screen.js';

const ASPECT = 3;
/** For each kind of adapter: the channel's height in cells, and the picture's in pixels. */
const FORMS = {
  hardware: { cells: 128, pixels: 640, screenOn: canvasScreen },
  software: { cells: 48, pixels: 256, screenOn: copiedScreen },
};
const STOPS = ['Reached', 'At the limit', 'Breakdown'];

const canvas = find('canvas', '#flow');
const button = find('button', '#flow-toggle');
const preconditioner = find('select', '#flow-preconditioner');
const limit = find('select', '#flow-limit');
const hand = new Hand(canvas, ASPECT);
let flow: Flow | undefined;
let wanted = false;
let running = false;
let frames = 0;

function say(status: string, error = ''): void {
  find('p', '#scene [role=status]').textContent = status;
  find('p', '#scene [role=alert]').textContent = error;
}

async function open(): Promise<Flow> {
  const adapter = await navigator.gpu?.requestAdapter({ powerPreference: 'high-performance' });
  if (!adapter) throw new Error('The scene needs WebGPU: a current Chrome, and a page from HTTPS or 127.0.0.1.');
  const { cells, pixels, screenOn } = FORMS[adapter.info.isFallbackAdapter ? 'software' : 'hardware'];
  [canvas.width, canvas.height] = [ASPECT * pixels, pixels];
  const device = await adapter.requestDevice();
  const opened = new Flow(device, screenOn(device, canvas), ASPECT * cells, cells);
  find('span', '#flow-unknowns').textContent = count(opened.A.rows);
  find('span', '#flow-tolerance').textContent = RTOL.toExponential();
  find('p', '#flow-hint').hidden = true;
  return opened;
}

function show({ iterations, stop, residual }: Report): void {
  find('span', '#flow-frame').textContent = count(++frames);
  find('span', '#flow-iterations').textContent = String(iterations);
  find('span', '#flow-residual').textContent = residual.toExponential(1);
  find('span', '#flow-outcome').textContent = STOPS[stop];
}

/** Draws frames until the user stops, or chooses another preconditioner. */
async function runWith(scene: Flow, name: DevicePreconditioner): Promise<void> {
  say('Setting up…');
  const solver = await createDeviceSolver(scene.device, scene.A, { method: 'cg', preconditioner: name });
  try {
    say('Drag the disc, or move it with the arrow keys.');
    while (wanted && preconditioner.value === name) {
      const nextFrame = new Promise(requestAnimationFrame);
      show(await scene.frame(solver, hand.step(scene.height), Number(limit.value)));
      await nextFrame;
    }
  } finally {
    solver.dispose();
  }
}

function want(value: boolean): void {
  wanted = value;
  button.textContent = wanted ? 'Pause' : 'Start';
  if (wanted && !running) run();
}

async function run(): Promise<void> {
  running = true;
  try {
    flow ??= await open();
    while (wanted) await runWith(flow, preconditioner.value as DevicePreconditioner);
    say('Paused.');
  } catch (error) {
    // The device may have been lost, so the next start takes a new one.
    flow?.device.destroy();
    flow = undefined;
    want(false);
    say('', (error as Error).message);
  }
  running = false;
}

button.addEventListener('click', () => want(!wanted));
canvas.addEventListener('pointerdown', () => want(true));
