// Methods and preconditioners keep all that varies on the device, so they ask for the same commands in every solve.
// Those are listed and bound once, and a frame only repeats them.
import type { Command } from '../backend/webgpu/commands.js';
import type { GpuBackend } from '../backend/webgpu/gpu-backend.js';
import { ARGUMENT_BYTES, type Kernel } from '../backend/webgpu/kernels.js';
import { pipelineOf } from '../backend/webgpu/pipelines.js';
import { USAGE } from '../backend/webgpu/session.js';
import type { Step } from './steps.js';

/** The commands that `queue` asks of a backend, which does not run them. */
export async function capture({ commands, fusion }: GpuBackend, queue: () => unknown): Promise<Command[]> {
  const captured: Command[] = [];
  fusion.settle();
  commands.captured = captured;
  try {
    await queue();
    fusion.settle();
    return captured;
  } finally {
    commands.captured = undefined;
  }
}

const fixedKernels = new WeakMap<Kernel, Kernel>();

function withFixedArguments(kernel: Kernel): Kernel {
  const fixed = fixedKernels.get(kernel) ?? { ...kernel, fixedArguments: true };
  fixedKernels.set(kernel, fixed);
  return fixed;
}

interface Manner {
  /** They work in plain f32 whatever the backend's arithmetic. A vector then fills the first half of its buffer. */
  single?: boolean;
  /** Their kernels come many times in a frame, and so are worth pipelines of their own that are quicker to encode. */
  repeated?: boolean;
}

/** Compiles and binds commands, with their arguments in a buffer that never changes. */
export async function bind(
  { commands }: GpuBackend,
  captured: readonly Command[],
  { single, repeated }: Manner = {},
): Promise<Step[]> {
  const { session } = commands;
  const { context } = session;
  let bytes = 0;
  const offsets = captured.map((command) => {
    const offset = bytes;
    if ('args' in command) bytes += Math.ceil((4 * (command.args.length + 1)) / context.alignment) * context.alignment;
    return offset;
  });
  const words = new Uint32Array(bytes / 4);
  const buffer = session.allocate(bytes + ARGUMENT_BYTES, USAGE.uniform | USAGE.copyTarget, 'Arguments');
  const steps = captured.map(async (command, k): Promise<Step> => {
    if (typeof command === 'function') return command;
    const { lanes, n, args, buffers, groups } = command;
    const kernel = repeated ? withFixedArguments(command.kernel) : command.kernel;
    words.set([n, ...args], offsets[k] / 4);
    const compilation = single ? pipelineOf(context, kernel, 'single', lanes) : commands.prepare(kernel, lanes);
    const { pipeline, layout } = await compilation.promise;
    const group = session.bindGroup(layout, [
      { buffer, offset: repeated ? offsets[k] : 0, size: ARGUMENT_BYTES },
      ...buffers.map((buffer) => ({ buffer })),
    ]);
    return { pipeline, group, offsets: repeated ? undefined : [offsets[k]], workgroups: groups };
  });
  session.write(buffer, 0, words);
  return Promise.all(steps);
}
