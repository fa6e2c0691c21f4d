import type { Backend } from '../backend/backend.js';
import { createCpuBackend } from '../backend/cpu/cpu-backend.js';
import type { BufferHandle } from '../backend/device-types.js';
import type { Gpu } from '../backend/webgpu/device.js';
import { gpuProvider } from '../backend/webgpu/provider.js';
import { asVector } from '../sparse/validate.js';
import { hasCode, type SolverError } from '../support/error.js';
import { optionSetTo } from '../support/wording.js';
import { cpuBandwidth, Pace, type Speeds } from './auto/speeds.js';
import { invalidOption, isBuffer } from './options.js';
import type { SolverOptions } from './types.js';

/** Where a method runs, and in what arithmetic. The storage of a factor is its recipe's affair. */
export type Site =
  { backend: 'cpu'; arithmetic: 'double' } | { backend: 'webgpu'; arithmetic: 'double-single' | 'single' };

export const ON_CPU: Site = { backend: 'cpu', arithmetic: 'double' };
export const ON_GPU: Site = { backend: 'webgpu', arithmetic: 'double-single' };

export const isGpuFault = (error: unknown): error is SolverError => hasCode(error, 'gpu-failure', 'gpu-limit');

type Options = Pick<SolverOptions, 'backend' | 'device' | 'threads' | 'precision'>;

/** Whether any solver has opened the library's own device, which then stays open. */
let ownIsOpen = false;

/** One solver's access to the GPU, which is opened only when it is needed. */
export class Devices {
  readonly options: Options;
  private opening?: Promise<Gpu>;
  private opened?: Gpu;
  private pace?: Pace;
  /** Why `auto` has left the GPU for good. */
  fault?: string;
  /** Why every set-up is the host's from now on, in words that follow "because". */
  setUpFault?: string;

  constructor(
    options: Options,
    /** An operator exists only as GPU work. */
    private readonly needsGpu = false,
  ) {
    if (options.precision === 'double' && (needsGpu || options.backend === 'webgpu')) {
      const wanted = needsGpu ? 'an operator with record and no apply' : optionSetTo('backend', 'webgpu');
      throw invalidOption(`WebGPU has no f64, so ${optionSetTo('precision', 'double')} cannot go with ${wanted}.`);
    }
    this.options = options.precision === 'double' ? { ...options, backend: 'cpu' } : options;
    if (needsGpu && (options.backend === 'cpu' || !options.device)) {
      throw invalidOption(
        'An operator with record and no apply needs the device option, and a backend other than cpu.',
      );
    }
  }

  get adapter(): string | undefined {
    const gpu = this.opened;
    return gpu && (gpu.software ? `${gpu.name}, a software adapter` : gpu.name);
  }

  /** Whether work may move to the CPU when the GPU fails. */
  get canFallBack(): boolean {
    return this.options.backend !== 'webgpu' && !this.needsGpu;
  }

  /** Whether the choice of backend is left to measurement. */
  get isFree(): boolean {
    return (this.options.backend ?? 'auto') === 'auto' && !this.needsGpu;
  }

  get isOpen(): boolean {
    return ownIsOpen || this.options.device !== undefined;
  }

  gpu(): Promise<Gpu> {
    this.opening ??= import('../backend/webgpu/device.js').then(async ({ openGpu }) => {
      this.opened = await openGpu(this.options.device);
      ownIsOpen ||= !this.options.device;
      return this.opened;
    });
    return this.opening;
  }

  /** Whether to run on the GPU, given whether real hardware would be faster there. */
  async prefersGpu(worthwhile: boolean): Promise<boolean> {
    if (!this.canFallBack) return true;
    return (worthwhile || !this.isFree) && (await this.onHardware(async () => true)) === true;
  }

  /** Both backends' speeds, if there is hardware to use. From then on, the GPU must keep the CPU's pace. */
  async speeds(withFlops = false): Promise<Speeds | undefined> {
    const speeds = await this.onHardware(async (gpu) => ({
      ...(await gpu.speeds()),
      flops: withFlops ? await gpu.denseRate() : undefined,
      cpuBandwidth: await cpuBandwidth(this.options.threads),
    }));
    this.pace ??= speeds && new Pace(speeds);
    return speeds;
  }

  /** Gives a GPU that must keep the CPU's pace the seconds of a set-up. */
  allow(seconds = 0): void {
    this.pace?.allow(seconds);
  }

  /** After a fault, moves a plan's set-up to the host, or else all work to the CPU. Says whether either was allowed. */
  giveWay({ message }: SolverError, { onDevice }: { onDevice?: boolean }): boolean {
    if (onDevice && !this.isFree && !this.setUpFault && !this.opened?.context.loss)
      this.setUpFault = `the device's set-up failed (${message.replace(/\.$/, '')})`;
    else if (this.canFallBack) this.fault = message;
    else return false;
    return true;
  }

  /** For a matrix of n rows and so many stored entries. */
  async backend(n: number, site: Site, entries = 0): Promise<Backend> {
    return site.backend === 'cpu'
      ? createCpuBackend(n, this.options.threads, entries)
      : (await this.gpu()).backend(n, site.arithmetic, this.pace?.watch);
  }

  /** A caller's vector, checked, from the host or from a buffer. */
  async read(input: unknown, n: number, name: string): Promise<Float64Array> {
    if (!isBuffer(input)) return asVector(input, n, name);
    return asVector(await (await this.callersGpu(name)).readBuffer(input as BufferHandle, n, name), n, name);
  }

  async write(buffer: BufferHandle, x: Float64Array, name: string): Promise<void> {
    await (await this.callersGpu(name)).writeBuffer(buffer, x, name);
  }

  /** The result of `work`, unless there is no sound hardware adapter that may be used. */
  private async onHardware<T>(work: (gpu: Gpu) => Promise<T>): Promise<T | undefined> {
    const { backend, device } = this.options;
    if (backend === 'cpu' || this.fault) return undefined;
    try {
      if (!device && !(await gpuProvider(!this.isFree))) return undefined;
      const gpu = await this.gpu();
      return gpu.software ? undefined : await work(gpu);
    } catch (error) {
      if (isGpuFault(error)) this.fault = error.message;
      else if (!hasCode(error, 'gpu-unavailable')) throw error;
      return undefined;
    }
  }

  private callersGpu(name: string): Promise<Gpu> {
    if (!this.options.device)
      throw invalidOption(`${name} is a GPU buffer, so the device option must be its GPUDevice.`);
    return this.gpu();
  }
}
