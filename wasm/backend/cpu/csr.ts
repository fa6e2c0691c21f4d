import { index } from '../../support/addresses';
import { madd, twice } from '../../support/simd';
import { Step } from './step';

/** A ← diag(row)·A·diag(column), unless `row` is 0, without its stored zeros. Returns how many entries are left. */
export function scaleRows(rows: usize, rowPtr: usize, colIdx: usize, values: usize, row: usize, column: usize): usize {
  let kept: usize = 0;
  for (let i: usize = 0, p: usize = 0; i < rows; i++) {
    const r = row ? load<f64>(row + (i << 3)) : 1;
    for (const end = index(rowPtr, i + 1); p < end; p++) {
      const j = index(colIdx, p);
      let value = load<f64>(values + (p << 3));
      if (value === 0) continue;
      if (row) {
        // The smaller scale goes first, so that a symmetric matrix stays so to the last bit.
        const c = load<f64>(column + (j << 3));
        value = value * min(r, c) * max(r, c);
      }
      store<u32>(colIdx + (kept << 2), j as u32);
      store<f64>(values + (kept++ << 3), value);
    }
    store<u32>(rowPtr + (i << 2), kept as u32, 4);
  }
  return kept;
}

/** Σ values[p]·x[colIdx[p]] over one row. Two sums hide the latency of the additions. */
export function rowTimes1<T>(rowPtr: usize, colIdx: usize, values: usize, row: usize, x: usize): f64 {
  const last = colIdx + (index(rowPtr, row + 1) << 2);
  let column = colIdx + (index(rowPtr, row) << 2);
  let value = values + index(rowPtr, row) * sizeof<T>();
  let even: f64 = 0;
  let odd: f64 = 0;
  for (; column + 4 < last; column += 8, value += 2 * sizeof<T>()) {
    even += (load<T>(value) as f64) * load<f64>(x + (load<u32>(column) << 3));
    odd += (load<T>(value, sizeof<T>()) as f64) * load<f64>(x + (load<u32>(column, 4) << 3));
  }
  if (column < last) even += (load<T>(value) as f64) * load<f64>(x + (load<u32>(column) << 3));
  return even + odd;
}

/** The same in four lanes, stored at `sum`. */
function rowTimes4<T>(rowPtr: usize, colIdx: usize, values: usize, row: usize, x: usize, sum: usize): void {
  const last = colIdx + (index(rowPtr, row + 1) << 2);
  let column = colIdx + (index(rowPtr, row) << 2);
  let value = values + index(rowPtr, row) * sizeof<T>();
  let s0 = f64x2.splat(0);
  let s1 = s0;
  let s2 = s0;
  let s3 = s0;
  for (; column + 4 < last; column += 8, value += 2 * sizeof<T>()) {
    const a = twice<T>(value, 0);
    const b = twice<T>(value, 1);
    const u = x + (load<u32>(column) << 5);
    const v = x + (load<u32>(column, 4) << 5);
    s0 = madd(s0, a, v128.load(u));
    s1 = madd(s1, a, v128.load(u, 16));
    s2 = madd(s2, b, v128.load(v));
    s3 = madd(s3, b, v128.load(v, 16));
  }
  if (column < last) {
    const a = twice<T>(value, 0);
    const u = x + (load<u32>(column) << 5);
    s0 = madd(s0, a, v128.load(u));
    s1 = madd(s1, a, v128.load(u, 16));
  }
  v128.store(sum, f64x2.add(s0, s2));
  v128.store(sum, f64x2.add(s1, s3), 16);
}

/** The rows `from` up to `to` of a step's y = Ax. */
export function multiplyRows<T>(step: Step, lanes: usize, from: usize, to: usize): void {
  const rowPtr = step.first;
  const colIdx = step.second;
  const values = step.third;
  const x = step.x;
  const y = step.y;
  if (lanes === 1) {
    for (let i = from; i < to; i++) store<f64>(y + (i << 3), inline.always(rowTimes1<T>(rowPtr, colIdx, values, i, x)));
  } else for (let i = from; i < to; i++) inline.always(rowTimes4<T>(rowPtr, colIdx, values, i, x, y + (i << 5)));
}
