// An infinitely fast GPU, for timing the host's share on any machine. The WebGPU backend does all its work on Dawn's
// null device, which checks and accepts commands and runs none. The CPU backend, off the clock, supplies the numbers.
import type { Backend, Operator, Workspace } from '../../src/backend/backend.js';
import { createCpuBackend } from '../../src/backend/cpu/cpu-backend.js';
import { type Gpu, openGpu } from '../../src/backend/webgpu/device.js';
import { GpuBackend } from '../../src/backend/webgpu/gpu-backend.js';
import { InertiaTest } from '../../src/backend/webgpu/ldl/inertia-test.js';
import { DeviceAlgebra } from '../../src/precond/amg/device/algebra.js';
import { HostAlgebra } from '../../src/precond/amg/host/algebra.js';
import { ldl } from '../../src/precond/ldl.js';
import type { Placement, Preconditioner } from '../../src/precond/preconditioner.js';
import { SymbolicCache } from '../../src/precond/symbolic-cache.js';
import { cheapestAnalysis } from '../../src/solver/auto/ordering.js';
import { Context } from '../../src/solver/context.js';
import { DeviceSetUp } from '../../src/solver/device-set-up.js';
import type { BlockPattern } from '../../src/sparse/block-pattern.js';
import type { StoredSystem } from '../../src/sparse/scaled-system.js';
import { Pacer } from '../../src/support/pacer.js';
import { nullDevice, withoutLargeBuffers } from './null-device.js';
import { Twins } from './twins.js';

type HostSetUp = (system: StoredSystem) => Promise<Preconditioner>;

/** The CPU's operators for what shaders derive from a system, from the host's set-up of the same recipe. */
class HostOperators {
  readonly A: Operator = { apply: (x, y) => this.current?.A.apply(x, y) };
  readonly T: Operator = { apply: (x, y) => this.current?.T?.apply(x, y) };
  private current?: { A: Operator & { dispose(): void }; T?: Operator; preconditioner: Preconditioner };

  constructor(
    private readonly setUp: HostSetUp,
    private readonly placement: Pick<Placement, 'backend' | 'definite'>,
  ) {}

  async take(system: StoredSystem): Promise<void> {
    const pacer = new Pacer();
    this.dispose();
    const A = await this.placement.backend.matrix(system.unscaled, { scales: system }, pacer);
    const preconditioner = await this.setUp(system);
    this.current = { A, preconditioner, T: await preconditioner.on({ ...this.placement, A, pacer }) };
  }

  dispose(): void {
    this.current?.A.dispose();
    this.current?.preconditioner.dispose?.();
  }
}

/** Makes each set-up on the device of a twin backend a twin too. */
function pairSetUps(twins: Twins): void {
  const hostSetUps = new WeakMap<Preconditioner, HostSetUp>();
  const { setUp } = Context.prototype;
  Context.prototype.setUp = async function (choice, job) {
    const made = await setUp.call(this, choice, job);
    const context = { symbolic: new SymbolicCache(cheapestAnalysis), geometry: this.geometry, pacer: new Pacer() };
    // The device's complete factor is in f32, whatever the host's would have been.
    const recipe = choice.recipe.traits.factorises ? ldl(choice.recipe) : choice.recipe;
    hostSetUps.set(made, (system) => recipe.setUp(system, context));
    return made;
  };

  const { create } = DeviceSetUp;
  DeviceSetUp.create = async (system, preconditioner, placement, byValues) => {
    const [gpu, cpu] = [twins.side(placement.backend, 'gpu'), twins.side(placement.backend, 'cpu')];
    if (gpu === cpu) return create(system, preconditioner, placement, byValues);
    const own = byValues && (async () => twins.side(await byValues(), 'gpu'));
    const host = new HostOperators(hostSetUps.get(preconditioner) as HostSetUp, { ...placement, backend: cpu });
    await twins.offClock(() => host.take(system));
    const device = await create(system, preconditioner, { ...placement, backend: gpu }, own);
    const dispose = preconditioner.dispose?.bind(preconditioner);
    preconditioner.dispose = () => {
      dispose?.();
      twins.offClock(() => host.dispose());
    };
    const follow: DeviceSetUp['follow'] = async (next, pacer) => {
      const taken = await device.follow(next, pacer);
      if (taken) await twins.offClock(() => host.take(taken));
      return taken;
    };
    return { A: twins.of(device.A, host.A), T: device.T && twins.of(device.T, host.T), follow } as DeviceSetUp;
  };
}

/** Multigrid chooses its patterns by norms that it reads back. It gets those that the host's set-up has just had. */
function pairNorms(): void {
  const known = new Map<string, Float32Array>();
  const keyOf = ({ rows, cols, colIdx }: BlockPattern) => `${rows} ${cols} ${colIdx.length}`;
  const [onHost, onDevice] = [HostAlgebra.prototype.norms, DeviceAlgebra.prototype.norms];
  HostAlgebra.prototype.norms = async function (A) {
    const norms = await onHost.call(this, A);
    known.set(keyOf(A), norms.slice());
    return norms;
  };
  DeviceAlgebra.prototype.norms = async function (A) {
    const norms = await onDevice.call(this, A);
    const hosts = known.get(keyOf(A));
    if (!hosts) throw new Error("The device's hierarchy has parted from the host's.");
    norms.set(hosts);
    return norms;
  };
}

/** A factor's test of its inertia would read zeros for ever. It is taken to pass with its second batch of steps. */
function passInertiaTests(): void {
  const { run } = InertiaTest.prototype;
  InertiaTest.prototype.run = function (pacer) {
    const { space } = this as unknown as { space: Workspace };
    const batches = [[10, 1, 0.1, 0.01], [0]];
    space.snapshot = async () => {
      const [lane] = await (Object.getPrototypeOf(space) as Workspace).snapshot.call(space);
      return [{ ...lane, records: batches.shift() ?? [] }];
    };
    return run.call(this, pacer);
  };
}

/** A device to solve on, and the seconds so far that are not the host's because they stood in for the device. */
export async function openStandIn(): Promise<{ gpu: Gpu; offClock: () => number }> {
  const device = withoutLargeBuffers(await nullDevice());
  Object.defineProperty(device, 'adapterInfo', { value: { description: 'a stand-in' } });
  const gpu = await openGpu(device);
  const twins = new Twins();
  pairSetUps(twins);
  pairNorms();
  passInertiaTests();
  const backend = (n: number, precision: string) =>
    twins.of<Backend>(
      new GpuBackend(gpu.context, n, precision === 'single' ? precision : 'float'),
      createCpuBackend(n, 1),
    );
  gpu.backend = backend;
  return { gpu, offClock: () => twins.seconds };
}
