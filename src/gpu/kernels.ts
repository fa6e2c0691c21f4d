import answer from '../../shaders/frame/answer.wgsl';
import control from '../../shaders/frame/control.wgsl';
import convert from '../../shaders/frame/convert.wgsl';
import exponents from '../../shaders/frame/exponents.wgsl';
import gather from '../../shaders/frame/gather.wgsl';
import iterate from '../../shaders/frame/iterate.wgsl';
import load from '../../shaders/frame/load.wgsl';
import norms from '../../shaders/frame/norms.wgsl';
import residual from '../../shaders/frame/residual.wgsl';
import rhs from '../../shaders/frame/rhs.wgsl';
import scaling from '../../shaders/frame/scaling.wgsl';
import state from '../../shaders/frame/state.wgsl';
import vectors from '../../shaders/frame/vectors.wgsl';
import type { GpuBackend } from '../backend/webgpu/gpu-backend.js';
import type { Kernel } from '../backend/webgpu/kernels.js';

const plain = (name: string, source: string): Kernel => ({ family: 'plain', name: `frame: ${name}`, source });
const pass = (name: string, source: string): Kernel => ({
  ...plain(name, exponents + state + vectors + source),
  family: 'vectors',
});

export const KERNELS = {
  load: pass('load', load),
  residual: pass('residual', norms + residual),
  rhs: pass('rhs', rhs),
  iterate: pass('iterate', norms + iterate),
  answer: pass('answer', answer),
  convert: pass('convert', convert),
  control: plain('control', exponents + state + norms + control),
  scaling: plain('scaling', exponents + scaling),
  gather: plain('gather', gather),
};

/** How many workgroups should stride over so many items. */
export function groupsOver({ commands }: GpuBackend, items: number): number {
  const { context } = commands.session;
  const tiles = Math.ceil(items / context.tuning.slots);
  return context.groupsFor(tiles, tiles);
}

/** Queues a kernel after the work that waits for fusion. It is taken to pass once over each of its buffers. */
export function launch(
  backend: GpuBackend,
  kernel: Kernel,
  groups: number,
  buffers: GPUBuffer[],
  [n, ...args]: number[],
): void {
  const bytes = buffers.reduce((sum, { size }) => sum + size, 0);
  backend.fusion.flush();
  backend.commands.dispatch({ kernel, lanes: 1, n, buffers, args, groups, bytes });
}
