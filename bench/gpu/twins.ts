// Pairs of objects of two backends. Calls go to the GPU's at once, and to the CPU's, off the clock, when numbers are wanted.
type Members = Record<string | symbol, unknown>;
type Side = 'gpu' | 'cpu';

/** The calls whose results are objects of a backend. */
const MAKERS = ['workspace', 'basis', 'matrix', 'factor', 'vector', 'coefficients'];
/** The calls whose results are numbers for the host. */
const READS = ['read', 'snapshot'];

function invoke(target: object, name: string, parameters: unknown[]): object {
  return Reflect.apply((target as Members)[name] as () => object, target, parameters);
}

export class Twins {
  /** The time that has been spent off the clock. */
  seconds = 0;
  /** The CPU's work waits here, so as not to clear the host's cache at every step. */
  private readonly queue: (() => unknown)[] = [];
  private readonly sides = new WeakMap<object, Record<Side, object>>();
  private readonly byGpuSide = new WeakMap<object, object>();
  private deviceReads: Promise<unknown> = Promise.resolve();
  private latest: Promise<unknown> = Promise.resolve();

  /** An object with the properties of the first, whose calls go to both and return the second's numbers. */
  of<T extends object>(gpu: T, cpu: T): T {
    const members: Members = {};
    const get = (_: object, name: string | symbol) => {
      const value = (gpu as Members)[name];
      // The CPU has no such view, and the matrix itself is as good a stand-in.
      if (name === 'rounded' && value) return this.of(value, cpu);
      if (typeof value !== 'function') return this.byGpuSide.get(value as object) ?? value;
      members[name] ??= (...parameters: unknown[]) => this.call(gpu, cpu, name as string, parameters);
      return members[name];
    };
    const twin = new Proxy({}, { get }) as T;
    this.sides.set(twin, { gpu, cpu });
    this.byGpuSide.set(gpu, twin);
    return twin;
  }

  /** One side of a twin, or of a term. Anything else is its own. */
  side<T>(value: T, side: Side): T {
    if (Array.isArray(value) && this.sides.has(value[1])) return [value[0], this.side(value[1], side)] as T;
    return (this.sides.get(value as object)?.[side] as T) ?? value;
  }

  /** Runs the CPU's work so far and then `work`, once the host waits for the device no more: that time is off already. */
  offClock<T>(work: () => T | Promise<T>): Promise<T> {
    const queued = this.queue.splice(0);
    const done = this.latest.then(async () => {
      for (let awaited: unknown; awaited !== this.deviceReads; await awaited) awaited = this.deviceReads;
      const start = performance.now();
      for (const call of queued) await call();
      const result = await work();
      this.seconds += (performance.now() - start) / 1000;
      return result;
    });
    this.latest = done.catch(() => {});
    return done;
  }

  private atOnce<T>(work: () => T): T {
    const start = performance.now();
    const result = work();
    this.seconds += (performance.now() - start) / 1000;
    return result;
  }

  private call(gpu: object, cpu: object, name: string, parameters: unknown[]): unknown {
    const on = (side: Side, given = parameters) =>
      invoke(
        side === 'gpu' ? gpu : cpu,
        name,
        given.map((value) => this.side(value, side)),
      );
    if (!(name in cpu)) return on('gpu');
    if (READS.includes(name)) {
      const read = on('gpu') as Promise<unknown>;
      this.deviceReads = Promise.allSettled([this.deviceReads, read]);
      return Promise.all([this.offClock(() => on('cpu')), read]).then(([numbers]) => numbers);
    }
    if (name === 'matrix' || name === 'factor')
      return this.offClock(() => on('cpu')).then(async (ready) => this.of(await on('gpu'), ready));
    if (MAKERS.includes(name))
      return this.of(
        on('gpu'),
        this.atOnce(() => on('cpu')),
      );
    const kept = name === 'write' ? [parameters[0], this.atOnce(() => structuredClone(parameters[1]))] : parameters;
    this.queue.push(() => on('cpu', kept));
    if (name === 'dispose') this.offClock(() => {});
    return on('gpu');
  }
}
