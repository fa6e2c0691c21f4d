// What `negativeEigenpairs` and `modes` have in common.
import type { Backend } from '../backend/backend.js';
import { scale } from '../dense/vector.js';
import { Pencil } from '../eigen/pencil.js';
import type { SliceRequest, Slices } from '../eigen/slice-types.js';
import { cheapestAnalysis } from '../solver/auto/ordering.js';
import { type Devices, isGpuFault, ON_CPU, ON_GPU, type Site } from '../solver/devices.js';
import { numberThat, RULES } from '../solver/options.js';
import type { CsrMatrix } from '../sparse/csr.js';
import type { Geometry } from '../sparse/geometry.js';
import { LEAST_VECTORS } from '../support/heuristics.js';

const { backend, device, memoryBudget, signal, onProgress, maxIterations } = RULES.solver;

export const SHARED_RULES = {
  rtol: numberThat('a number from 0 to 0.1', (value) => value >= 0 && value <= 0.1),
  maxCount: maxIterations,
  backend,
  device,
  memoryBudget,
  signal,
  onProgress,
};

/** How many modes fit into a budget. Each is held on the backend and in the result. */
export const vectorsFitting = (bytes: number, n: number) => Math.max(LEAST_VECTORS, Math.floor(bytes / (16 * n)));

export function createPencil(
  A: CsrMatrix,
  B: CsrMatrix | undefined,
  { memoryBudget: maxBytes, threads }: { memoryBudget: number; threads?: number },
): Pencil {
  return new Pencil(A, B, {
    maxBytes,
    threads,
    analyse: (pattern, pacer) => cheapestAnalysis(pattern, pacer, threads),
  });
}

/** For a pencil whose factor does not fit. Its code is loaded when it is needed. */
export async function sliceByMultigrid(
  request: SliceRequest,
  geometry: Geometry = {},
  threads?: number,
): Promise<Slices> {
  return (await import('./multigrid.js')).modesByMultigrid(request, geometry, threads);
}

/** Runs `work` on the GPU if that is asked for or `worthwhile`, and on the CPU if not, or if the GPU fails. */
export async function onBestBackend<Result extends { message: string }>(
  { devices, n, worthwhile }: { devices: Devices; n: number; worthwhile: boolean },
  work: (backend: Backend) => Promise<Result>,
): Promise<Result & { backend: Backend['name'] }> {
  const workIn = async (site: Site) => {
    const place = await devices.backend(n, site);
    return { ...(await work(place).finally(() => place.dispose())), backend: place.name };
  };
  if (!(await devices.prefersGpu(worthwhile))) return workIn(ON_CPU);
  try {
    return await workIn(ON_GPU);
  } catch (error) {
    if (!isGpuFault(error) || !devices.canFallBack) throw error;
    devices.fault = error.message;
    const result = await workIn(ON_CPU);
    return { ...result, message: `${result.message} It ran on the CPU because the GPU failed: ${error.message}` };
  }
}

/** Makes the largest entry positive, so that a simple eigenvector does not depend on the random start. */
export function withFixedSign(v: Float64Array): Float64Array {
  let largest = 0;
  for (let i = 0; i < v.length; i++) if (Math.abs(v[i]) > Math.abs(largest)) largest = v[i];
  return largest < 0 ? scale(-1, v) : v;
}
