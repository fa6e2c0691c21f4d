import { pairBits } from '../../../backend/webgpu/numbers.js';
import type { Dispatch } from '../../../backend/webgpu/recorder.js';
import { LANCZOS } from './kernels.js';
import { bytesOf, type DeviceMatrix } from './matrix.js';
import type { Recording } from './recording.js';

export interface Extreme {
  steps: number;
  /** It is the largest eigenvalue of this multiple of the matrix that is wanted, or `least` if that is larger. */
  multiple: number;
  least: number;
  /** A definite matrix that multiplies the other. */
  inverse?: DeviceMatrix;
}

/** The product with A, part by part. Each workgroup leaves its share of two dot products. */
function productsWith({ context }: Recording, A: DeviceMatrix): Omit<Dispatch, 'buffers'>[] {
  let partials = 0;
  return A.parts.map(({ firstRow, endRow, firstBlock, endBlock }) => {
    const [n, bytes] = [A.height * (endRow - firstRow), bytesOf(A, endBlock - firstBlock)];
    const groups = context.groupsFor(Math.ceil(n / context.tuning.slots), bytes / (4 * context.tuning.slots));
    partials += groups;
    return { kernel: LANCZOS.multiply(A.height), lanes: 1, n, args: [firstRow, partials - groups], groups, bytes };
  });
}

const groupsIn = (products: { groups: number }[]) => products.reduce((sum, { groups }) => sum + groups, 0);

/** Estimates an extreme eigenvalue from within, and returns its place among the recording's numbers. */
export function extremeOf(recording: Recording, A: DeviceMatrix, { steps, multiple, least, inverse }: Extreme): number {
  const { context } = recording;
  const n = A.rows * A.height;
  const [ofA, ofInverse] = [productsWith(recording, A), inverse ? productsWith(recording, inverse) : []];
  const partials = recording.allocate(2 * Math.max(groupsIn(ofA), groupsIn(ofInverse)));
  const coefficients = recording.allocate(2 * steps);
  let [r, previous, w, z] = [n, n, n, inverse ? n : 0].map((words) => recording.allocate(words));
  const multiply = (M: DeviceMatrix, products: typeof ofA, x: GPUBuffer, y: GPUBuffer) =>
    recording.run(
      ...products.map((work, k) => ({ ...work, buffers: [M.pattern, M.parts[k].values, x, r, y, partials] })),
    );
  const tiles = Math.ceil(n / context.tuning.slots);
  // Every workgroup adds up all the partial sums, so each should have several turns of work beside that.
  const recurrence = {
    kernel: LANCZOS.recur,
    lanes: 1,
    n,
    groups: context.groupsFor(Math.ceil(tiles / 8), tiles),
    bytes: 16 * n,
  };
  recording.each(LANCZOS.start, { end: n, bytes: 4 * n }, [r]);
  for (let step = 0; step < steps; step++) {
    if (inverse) multiply(inverse, ofInverse, r, z);
    multiply(A, ofA, inverse ? z : r, w);
    recording.run({ ...recurrence, buffers: [partials, w, r, previous, coefficients], args: [groupsIn(ofA), step] });
    [previous, r] = [r, previous];
  }
  const result = recording.newNumber();
  const [items, buffers] = [{ first: result, end: result + 1, bytes: 256 * steps }, [coefficients, recording.numbers]];
  recording.each(LANCZOS.extreme, items, buffers, steps, pairBits(multiple)[0], pairBits(least)[0]);
  return result;
}
