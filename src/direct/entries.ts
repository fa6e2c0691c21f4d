import type { CsrMatrix } from '../sparse/csr.js';
import { SolverError } from '../support/error.js';
import type { Steps } from '../support/pacer.js';
import type { FactorSettings } from './factorisation.js';
import type { Fronts } from './kernels.js';

/** The entries of A that a thread takes at a time, and the most such parts that pass through the heap together. */
const PART = 16_384;
const MOST_PARTS = 32;

/** Copies the half of A that the fronts need. Returns the addresses to free when they are done. */
export function* loadEntries(fronts: Fronts, A: CsrMatrix, options: FactorSettings): Steps<number[]> {
  const { heap, team, kernels, state, position } = fronts;
  const { rows: n, rowPtr } = A;
  const { scale = new Float64Array(n).fill(1), precision } = options;
  const half = Math.ceil((rowPtr[n] + n) / 2);
  const kept = [8 * n, 4 * half, (precision === 'single' ? 4 : 8) * half, 8 * n];
  const [ranges, rows, values, sizes] = kept.map((bytes) => heap.allocateDirty(bytes));
  const parts = Math.min(MOST_PARTS, 2 * team.size);
  // The buffer ends with a whole row.
  const buffer = Math.min(rowPtr[n], parts * PART + n) + 1;
  const passing = [4 * buffer, 8 * buffer, 4 * (parts + 1)].map((bytes) => heap.allocateDirty(bytes));
  const [columns, numbers, cuts] = passing;
  const [pointers, factors] = [heap.copy(rowPtr), heap.copy(scale)];
  kernels.beginEntries(state, ranges, rows, values, half, sizes, position);
  for (let to = 0; to < n; ) {
    yield;
    const ends = [to];
    // A copy into a shared memory goes byte by byte unless both sides are aligned alike.
    const begin = rowPtr[to] & ~1;
    while (to < n && ends.length <= parts) {
      while (to < n && rowPtr[to] - begin < ends.length * PART) to++;
      ends.push(to);
    }
    heap.i32(cuts, ends.length).set(ends);
    heap.i32(columns, rowPtr[to] - begin).set(A.colIdx.subarray(begin, rowPtr[to]));
    heap.f64(numbers, rowPtr[to] - begin).set(A.values.subarray(begin, rowPtr[to]));
    const [columnsOfA, valuesOfA] = [columns - 4 * begin, numbers - 8 * begin];
    team.run(kernels.keepRows, ends.length - 1, state, cuts, pointers, columnsOfA, valuesOfA, factors, position);
  }
  if (kernels.hasTooManyEntries(state)) {
    throw new SolverError('not-symmetric', 'A complete factor needs a symmetric matrix.');
  }
  for (const address of [...passing, pointers, factors]) heap.free(address);
  return [ranges, rows, values, sizes];
}
