import { GpuBackend } from '../backend/webgpu/gpu-backend.js';
import { pairBits } from '../backend/webgpu/numbers.js';
import { SharedDevice } from '../backend/webgpu/shared-device.js';
import { invalidOption, member } from '../solver/rules.js';
import type { CsrInput } from '../sparse/csr.js';
import { checkDimension, invalidMatrix, shown } from '../sparse/validate.js';
import { type Usable, usable } from '../support/disposable.js';
import { SolverError } from '../support/error.js';
import { FRAME_SINGLE_RTOL } from '../support/heuristics.js';
import type { Accepted } from './matrix.js';
import { isOperator, METHODS, solverSettings, solveSettings } from './options.js';
import { Ports } from './ports.js';
import { checkApart, regionOf } from './regions.js';
import { REPORT_WORDS, Solve, type SolveSteps } from './solve.js';
import { encodeSteps } from './steps.js';
import type { DeviceMatrix, DeviceSolver, DeviceSolverOptions } from './types.js';

type Settings = ReturnType<typeof solverSettings>;

const contexts = new WeakMap<GPUDevice, SharedDevice>();

/** The bits of the largest f32 that is not above `value`, so that an f32 is within the one exactly if within the other. */
function bitsBelow(value: number): number {
  const [bits] = pairBits(Math.abs(value));
  return Math.fround(value) > value ? bits - 1 : bits;
}

/** The least tolerance for which plain f32 will do. */
function leastInSingle({ precision }: Settings, n: number): number {
  if (precision !== 'auto') return precision === 'single' ? 0 : Infinity;
  return Math.max(FRAME_SINGLE_RTOL.least, FRAME_SINGLE_RTOL.perRow * n);
}

async function operatorsFor(backend: GpuBackend, solve: Solve, A: Accepted | DeviceMatrix, settings: Settings) {
  const { preconditioner: given } = settings;
  const [preconditioner, callers] = isOperator(given) ? (['none', solve.operatorOf(given)] as const) : [given];
  if (isOperator(A)) return { A: solve.operatorOf(A), T: callers, update: undefined };
  const { place } = await import('./stored.js');
  const stored = await place(backend, solve.scales, A, { ...settings, preconditioner });
  return { ...stored, T: callers ?? stored.T };
}

async function solverOn(
  backend: GpuBackend,
  matrix: Accepted | DeviceMatrix,
  settings: Settings,
): Promise<DeviceSolver> {
  const { commands, n } = backend;
  const { session } = commands;
  const solve = new Solve(backend);
  const { A, T, update } = await operatorsFor(backend, solve, matrix, settings);
  const method = (await METHODS[settings.method]())(backend.workspace(1), A, T, { keepResidual: true });
  const bindSolve = await solve.capture(A, method, update !== undefined);
  const singleFrom = leastInSingle(settings, n);
  const [ports, single, doubleSingle] = await Promise.all([
    Ports.create(session),
    singleFrom < Infinity ? bindSolve(true) : undefined,
    singleFrom > 0 ? bindSolve(false) : undefined,
  ]);
  const port = (direction: 'in' | 'out', buffer: GPUBuffer, words: number) =>
    ports.port(direction, [{ buffer, first: 0, words }]);
  const [takeB, takeX, giveX] = [port('in', solve.b, n), port('in', solve.iterates, n), port('out', solve.iterates, n)];
  const giveReport = port('out', solve.report, REPORT_WORDS);
  const takeValues = ports.port('in', update?.spans ?? []);
  const setTolerance = ports.setter(solve.state);
  await commands.submitted();
  await session.verify();

  const alignment = session.context.device.limits.minStorageBufferOffsetAlignment;
  let isDisposed = false;
  function checkCall(encoder: unknown): void {
    if (isDisposed) throw new SolverError('disposed', 'This solver has been disposed.');
    if (session.failure) throw session.failure;
    if (typeof member(encoder, 'beginComputePass') !== 'function')
      throw invalidOption(`The first argument must be a GPUCommandEncoder, but is ${shown(encoder)}.`);
  }

  return {
    encodeUpdate(encoder, values) {
      checkCall(encoder);
      if (!update) throw invalidMatrix('A was given as { rows, record }, and so has no values to update.');
      const taking = takeValues(regionOf(values, 'values', update.words, alignment));
      encodeSteps(encoder, 'minres-cg: update', [taking, update.steps]);
    },

    encodeSolve(encoder, options) {
      checkCall(encoder);
      const { rtol, maxIterations, ...given } = solveSettings(options);
      const [b, x] = [regionOf(given.b, 'b', n, alignment), regionOf(given.x, 'x', n, alignment)];
      const report = given.report === undefined ? undefined : regionOf(given.report, 'report', REPORT_WORDS, alignment);
      checkApart(x, b);
      if (report) for (const vector of [b, x]) checkApart(report, vector);
      const { before, start, iteration, after } = (rtol >= singleFrom ? single : doubleSingle) as SolveSteps;
      const taking = [setTolerance(bitsBelow(rtol)), ...takeB(b), ...takeX(x)];
      const giving = [...giveX(x), ...(report ? giveReport(report) : [])];
      const iterations = maxIterations > 0 ? [start, ...Array(maxIterations).fill(iteration)] : [];
      encodeSteps(encoder, 'minres-cg: solve', [taking, before, ...iterations, after, giving]);
    },

    dispose() {
      isDisposed = true;
      backend.dispose();
    },
  };
}

/**
 * Prepares to solve Ax = b within the caller's own command encoders, with no readback and no submission. A is symmetric:
 * a matrix, whose pattern is fixed and whose values are the first ones, or the caller's own product.
 */
export async function createDeviceSolver(
  device: GPUDevice,
  A: CsrInput | DeviceMatrix,
  options?: DeviceSolverOptions,
): Promise<DeviceSolver & Usable> {
  if (typeof member(device, 'createComputePipeline') !== 'function')
    throw invalidOption(`The first argument must be a GPUDevice, but is ${shown(device)}.`);
  const settings = solverSettings(options, !isOperator(A));
  const matrix = isOperator(A) ? A : (await import('./stored.js')).accept(A);
  const n = isOperator(matrix) ? matrix.rows : matrix.A.rows;
  checkDimension(n, 'A.rows');
  if (n === 0) throw invalidMatrix('A has no rows.');
  const { preconditioner } = settings;
  if (isOperator(A) && preconditioner !== 'none' && !isOperator(preconditioner))
    throw invalidOption(
      `The preconditioner ${preconditioner} needs the entries of A. Use none, or your own { record }.`,
    );

  const { soundForm } = await import('../backend/webgpu/self-test.js');
  const context = contexts.get(device) ?? new SharedDevice(device);
  contexts.set(device, context);
  const backend = new GpuBackend(context, n, (...kernels) => soundForm(context, ...kernels));
  try {
    return usable(await solverOn(backend, matrix, settings));
  } catch (error) {
    backend.dispose();
    throw error;
  }
}
