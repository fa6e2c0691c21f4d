// The powers of two that keep Ã = SAS within the range of f32. They are found on the device, anew for all new values.
import exponents from '../../shaders/frame/exponents.wgsl';
import scaling from '../../shaders/frame/scaling.wgsl';
import type { DeviceEntries, RowRange } from '../backend/webgpu/entries.js';
import type { GpuBackend } from '../backend/webgpu/gpu-backend.js';
import { groupsOver, launch, plainKernel } from './launch.js';

const SCALING = plainKernel('scaling', exponents + scaling);
/** The stages of scaling.wgsl. */
const [FORGET, FIRST_SWEEP, SWEEP, SCALE, SCALE_EVENLY] = [0, 1, 2, 3, 4];

export interface DeviceScales {
  /** A `Row` of exponents.wgsl for each row. */
  readonly rows: GPUBuffer;
  /** The `Sizes` of scaling.wgsl, which begin with the exponent of A's largest entry. */
  readonly sizes: GPUBuffer;
}

/** What queues the scaling of entries that hold A itself: `evenly`, or each row by a scale of its own. */
export function scaler(backend: GpuBackend, entries: DeviceEntries, { rows, sizes }: DeviceScales, evenly: boolean) {
  const spare = backend.commands.session.storage(rows.size, 'The scales');
  // The stages pass the rows back and forth, and an even count of them ends in `rows`.
  const stages = evenly ? [FIRST_SWEEP, SCALE_EVENLY] : [FIRST_SWEEP, SWEEP, SWEEP, SCALE];

  function run(stage: number, range: RowRange, from: GPUBuffer, to: GPUBuffer): void {
    const { firstRow, endRow, firstEntry, high } = range;
    const { rowPtr, colIdx } = entries.indicesOf(range);
    const groups = stage === FORGET ? 1 : groupsOver(backend, endRow - firstRow);
    launch(backend, SCALING, groups, [rowPtr, colIdx, high, from, to, sizes], [endRow, firstRow, firstEntry, stage]);
  }

  return () => {
    run(FORGET, entries.ranges[0], rows, spare);
    for (const [k, stage] of stages.entries()) {
      const [from, to] = k % 2 === 0 ? [rows, spare] : [spare, rows];
      for (const range of entries.ranges) run(stage, range, from, to);
    }
  };
}

/** The diagonal of S, for a set-up on the host. */
export function readScales({ commands, n }: GpuBackend, { rows }: DeviceScales): Promise<Float64Array> {
  return commands.read(rows, 8 * n, ({ buffer, byteOffset }) => {
    const words = new Int32Array(buffer, byteOffset, 2 * n);
    return new Float64Array(n).map((_, i) => 2 ** words[2 * i]);
  });
}
