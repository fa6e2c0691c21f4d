import source from '../../../shaders/jacobi/invert.wgsl';
import type { Operator } from '../../backend/backend.js';
import type { GpuBackend } from '../../backend/webgpu/gpu-backend.js';
import type { Kernel } from '../../backend/webgpu/kernels.js';
import type { Dispatch } from '../../backend/webgpu/recorder.js';
import { naturalOrder } from '../../sparse/permutation.js';
import type { Placement } from '../preconditioner.js';

const INVERT: Kernel = { family: 'plain', name: 'jacobi', source };

/** D⁻¹ from a matrix's values on the device. */
export async function inverseDiagonal(placement: Placement): Promise<Operator> {
  const { entries, definite, pacer } = placement as Required<Placement>;
  const backend = placement.backend as GpuBackend;
  const { commands, fusion, n } = backend;
  const { context } = commands.session;
  commands.session.requireRoom(4 * (n + 1), 'The diagonal');
  const A = await entries();
  const D = backend.entries({ rowPtr: naturalOrder(n + 1), colIdx: naturalOrder(n) }, { single: true });
  const product = await backend.product(D, n, pacer);
  const dispatches = A.ranges.map((range): Dispatch => {
    const { rowPtr, colIdx } = A.indicesOf(range);
    const [rows, count] = [range.endRow - range.firstRow, range.endEntry - range.firstEntry];
    const { slots } = context.tuning;
    return {
      kernel: INVERT,
      lanes: 1,
      n: rows,
      buffers: [rowPtr, colIdx, range.high, D.ranges[0].high],
      args: [range.firstRow, Number(definite === 'required')],
      groups: context.groupsFor(Math.ceil(rows / slots), (rows + count) / slots),
      bytes: 8 * (rows + count),
    };
  });

  function refresh(): void {
    fusion.flush();
    for (const dispatch of dispatches) commands.dispatch(dispatch);
    product.refresh();
  }

  refresh();
  return { apply: product.apply, refresh };
}
