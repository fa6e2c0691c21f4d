import type { DeviceEntries, RowRange } from '../backend/webgpu/entries.js';
import type { GpuBackend } from '../backend/webgpu/gpu-backend.js';
import { groupsOver, KERNELS, launch } from './kernels.js';

/** The stages of scaling.wgsl. */
const [FORGET, FIRST_SWEEP, SWEEP, SCALE, SCALE_EVENLY] = [0, 1, 2, 3, 4];
/** A row's `size` while nothing is known of its entries. */
const UNKNOWN = -1000;

/** The powers of two that keep Ã = SAS within the range of f32. They are found on the device, anew for all new values. */
export class Scaling {
  /** A `Row` of exponents.wgsl for each row. S is the identity until entries have been scaled. */
  readonly rows: GPUBuffer;
  /** The exponent of A's largest entry. */
  readonly largest: GPUBuffer;
  private spare?: GPUBuffer;

  constructor(private readonly backend: GpuBackend) {
    const { session } = backend.commands;
    this.rows = session.storage(8 * backend.n, 'The scales');
    this.largest = session.storage(4, 'The scales');
    session.write(
      this.rows,
      0,
      new Uint32Array(2 * backend.n).map((_, k) => (k % 2) * UNKNOWN),
    );
  }

  /** Queues the scaling of entries that hold A itself: `evenly`, or each row by a scale of its own. */
  scale(entries: DeviceEntries, evenly: boolean): void {
    const { backend, rows, largest } = this;
    this.spare ??= backend.commands.session.storage(rows.size, 'The scales');
    let [from, to] = [rows, this.spare];
    const run = (stage: number, range: RowRange) => {
      const { firstRow, endRow, firstEntry, high } = range;
      const { rowPtr, colIdx } = entries.indicesOf(range);
      const groups = stage === FORGET ? 1 : groupsOver(backend, endRow - firstRow);
      const buffers = [rowPtr, colIdx, high, from, to, largest];
      launch(backend, KERNELS.scaling, groups, buffers, [endRow, firstRow, firstEntry, stage]);
    };
    run(FORGET, entries.ranges[0]);
    // An even count of stages ends in `rows`.
    for (const stage of evenly ? [FIRST_SWEEP, SCALE_EVENLY] : [FIRST_SWEEP, SWEEP, SWEEP, SCALE]) {
      for (const range of entries.ranges) run(stage, range);
      [from, to] = [to, from];
    }
  }

  /** The diagonal of S, for a set-up on the host. */
  read(): Promise<Float64Array> {
    const { commands, n } = this.backend;
    return commands.read(this.rows, 8 * n, ({ buffer, byteOffset }) => {
      const words = new Int32Array(buffer, byteOffset, 2 * n);
      return new Float64Array(n).map((_, i) => 2 ** words[2 * i]);
    });
  }
}
