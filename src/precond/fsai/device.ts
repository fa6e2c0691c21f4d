// G from a matrix's values on the device.
import shader from '../../../shaders/fsai/rows.wgsl';
import type { GpuBackend } from '../../backend/webgpu/gpu-backend.js';
import { kernelNamed } from '../../backend/webgpu/kernels.js';
import type { Dispatch } from '../../backend/webgpu/recorder.js';
import type { SharedDevice } from '../../backend/webgpu/shared-device.js';
import { transpose } from '../../sparse/csr.js';
import type { StoredSystem } from '../../sparse/scaled-system.js';
import { inTurn } from '../in-turn.js';
import type { Preconditioner } from '../preconditioner.js';
import type { Blocks } from './blocks.js';

/** So many of the largest blocks fit the memory that every workgroup has. */
const LONE_THREADS = 4;

/**
 * The kernel for blocks of up to so many rows, and how many of them a workgroup takes. Its arrays are no larger than the next
 * power of two needs. A block has a thread for each row, or only one where barriers are dear.
 */
function kernelFor(largest: number, { software, tuning }: SharedDevice) {
  const block = Math.max(4, 2 ** Math.ceil(Math.log2(largest)));
  const [team, teams] = software ? [1, LONE_THREADS] : [block, tuning.slots / block];
  const source = () => `const BLOCK = ${block}u;const TEAM = ${team}u;const TEAMS = ${teams}u;${shader}`;
  return { kernel: kernelNamed(`fsai of ${block} by ${team}`, 'plain', source), teams };
}

/** The pattern of Gᵀ, and where each entry of G lies in it. */
function mirrored({ rowPtr, colIdx }: Blocks) {
  const n = rowPtr.length - 1;
  const numbers = new Float64Array(colIdx.length).map((_, p) => p);
  const { values, ...pattern } = transpose({ rows: n, cols: n, rowPtr, colIdx, values: numbers });
  const mirrors = new Uint32Array(values.length);
  for (let q = 0; q < values.length; q++) mirrors[values[q]] = q;
  return { pattern, mirrors };
}

/** A block may take entries from any rows, so A and G must each fit one binding. Otherwise the host makes G. */
export const fsaiOnDevice = (system: StoredSystem, blocks: Blocks): Preconditioner => ({
  async on(placement) {
    const { definite, pacer } = placement;
    const backend = placement.backend as GpuBackend;
    const { commands, fusion, n } = backend;
    const { session } = commands;
    const A = await placement.entries?.();
    if (A?.ranges.length !== 1 || 4 * (blocks.colIdx.length + 1) > session.context.maxBytes) {
      const { fsaiOnHost } = await import('./host.js');
      return (await fsaiOnHost(system, blocks, pacer)).on(placement);
    }

    const { kernel, teams } = kernelFor(blocks.largest, session.context);
    commands.prepare(kernel);
    const { pattern, mirrors } = mirrored(blocks);
    const [lower, upper] = [blocks, pattern].map((factor) => backend.entries(factor, { single: true }));
    const places = session.storage(mirrors.byteLength, 'The approximate inverse');
    session.write(places, 0, mirrors);
    const [ofA, ofG] = [A, lower].map((entries) => entries.indicesOf(entries.ranges[0]));
    const [values, ...results] = [A, lower, upper].map(({ ranges }) => ranges[0].high);
    const buffers = [ofA.rowPtr, ofA.colIdx, values, ofG.rowPtr, ofG.colIdx, places, ...results];
    const { maxGroups, tuning, device } = session.context;
    const mostRows = Math.min(maxGroups * tuning.slots, teams * device.limits.maxComputeWorkgroupsPerDimension);
    const dispatches: Dispatch[] = [];
    for (let first = 0, end = 0; first < n; first = end) {
      end = Math.min(n, first + mostRows);
      const entries = blocks.rowPtr[end] - blocks.rowPtr[first];
      const groups = Math.ceil((end - first) / teams);
      // The factor is read from the workgroup's memory, a sixth of its cube of times.
      const bytes = 4 * entries * (4 + blocks.largest * (1 + blocks.largest / 6));
      dispatches.push({ kernel, lanes: 1, n: end, buffers, args: [first, Number(definite === 'no')], groups, bytes });
    }

    function fill(): void {
      fusion.flush();
      for (const dispatch of dispatches) commands.dispatch(dispatch);
    }

    fill();
    const products = [await backend.product(lower, n, pacer), await backend.product(upper, n, pacer)];
    return {
      ...inTurn(products[0], products[1]),
      refresh() {
        fill();
        for (const product of products) product.refresh();
      },
    };
  },
});
