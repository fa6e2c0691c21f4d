// What `backend: 'auto'` measures: the two backends' speeds beforehand, and the GPU's pace while it works.
import { createCpuBackend } from '../../backend/cpu/cpu-backend.js';
import type { Batch, GpuSpeeds } from '../../backend/device-types.js';
import type { CsrMatrix } from '../../sparse/csr.js';
import { SolverError } from '../../support/error.js';
import { GPU_GRACE } from '../../support/heuristics.js';
import { Pacer } from '../../support/pacer.js';

export interface Speeds extends GpuSpeeds {
  /** The bytes a second that the CPU backend moves. */
  cpuBandwidth: number;
}

const ROWS = 2 ** 16;
const ROW_LENGTH = 8;
const TRIES = 8;

/** Its rows are neither diagonals nor blocks, so it takes the general product. */
function probeMatrix(): CsrMatrix {
  const rowPtr = new Int32Array(ROWS + 1);
  const colIdx = new Int32Array(ROWS * ROW_LENGTH);
  for (let i = 0; i < ROWS; i++) {
    const first = Math.min(i, ROWS - 16 * ROW_LENGTH);
    for (let k = 0; k < ROW_LENGTH; k++) colIdx[i * ROW_LENGTH + k] = first + k * (2 + (i % 13));
    rowPtr[i + 1] = (i + 1) * ROW_LENGTH;
  }
  return { rows: ROWS, cols: ROWS, rowPtr, colIdx, values: new Float64Array(colIdx.length).fill(0.1) };
}

async function probeCpu(threads?: number): Promise<number> {
  const backend = await createCpuBackend(ROWS, threads);
  try {
    const A = await backend.matrix(probeMatrix(), {}, new Pacer());
    const space = backend.workspace(1);
    const [x, y] = [space.vector(), space.vector()];
    // A page's clock may tick too coarsely to show a try.
    let least = 1;
    for (let k = 0; k < TRIES; k++) {
      const start = performance.now();
      await A.apply(x, y);
      space.combine(x, [0.5, x], [0.5, y]);
      space.dot('xx', x, x);
      await space.snapshot();
      least = Math.min(least, Math.max(1e-4, (performance.now() - start) / 1000));
    }
    return (ROWS * (12 * ROW_LENGTH + 5 * 8)) / least;
  } finally {
    backend.dispose();
  }
}

const cpuBandwidths = new Map<number | undefined, Promise<number>>();

/** Measured once for each count of threads. */
export function cpuBandwidth(threads?: number): Promise<number> {
  const measured = cpuBandwidths.get(threads) ?? probeCpu(threads);
  cpuBandwidths.set(threads, measured);
  return measured;
}

/** Is told of each batch, and throws `gpu-limit` once the CPU would have moved the same bytes sooner. */
export class Pace {
  private onGpu = 0;
  private onCpu = 0;

  constructor(private readonly speeds: Speeds) {}

  /** Counts work for which the CPU would need these seconds, whatever its bytes. */
  allow(seconds: number): void {
    this.onCpu += seconds;
  }

  readonly watch = ({ waited, dispatches, bytes }: Batch): void => {
    const { dispatch, readback, cpuBandwidth } = this.speeds;
    // The host's wait does not show the time that it took to record the dispatches.
    this.onGpu += Math.max(waited, dispatches * dispatch);
    this.onCpu += bytes / cpuBandwidth;
    if (this.onGpu <= this.onCpu + GPU_GRACE.seconds + GPU_GRACE.readbacks * readback) return;
    const [gpu, cpu] = [this.onGpu, this.onCpu].map((seconds) => (1000 * seconds).toFixed(0));
    throw new SolverError('gpu-limit', `It took ${gpu} ms over work that the CPU does in about ${cpu} ms.`);
  };
}
