import type { GpuBackend } from '../backend/webgpu/gpu-backend.js';
import type { Kernel } from '../backend/webgpu/kernels.js';

export const plainKernel = (name: string, source: string): Kernel => ({
  family: 'plain',
  name: `frame: ${name}`,
  source,
});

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
