// y = (LDU)⁻¹x. `t` is work space of n + 1 rows.

import { index } from '../../support/addresses';
import { madd } from '../../support/simd';
import { rowTimes1 } from './csr';

@unmanaged
class Triangle {
  rowPtr: usize;
  colIdx: usize;
  values: usize;
}

@unmanaged
class Factor {
  rowOrder: usize;
  columnOrder: usize;
  inverseDiagonal: usize;
  /** With a 0 in front: entry k couples rows k − 1 and k. */
  inverseCoupling: usize;
}

/** A factor's record is followed by those of Lᵀ and U. */
function triangleOf(factor: Factor, which: usize): Triangle {
  return changetype<Triangle>(changetype<usize>(factor) + offsetof<Factor>() + which * offsetof<Triangle>());
}

export function factorBytes(): usize {
  return offsetof<Factor>() + 2 * offsetof<Triangle>();
}

export function setFactor(factor: Factor, rowOrder: usize, columnOrder: usize, diagonal: usize, coupling: usize): void {
  factor.rowOrder = rowOrder;
  factor.columnOrder = columnOrder;
  factor.inverseDiagonal = diagonal;
  factor.inverseCoupling = coupling;
}

export function setTriangle(factor: Factor, upper: bool, rowPtr: usize, colIdx: usize, values: usize): void {
  const triangle = triangleOf(factor, upper ? 1 : 0);
  triangle.rowPtr = rowPtr;
  triangle.colIdx = colIdx;
  triangle.values = values;
}

export function solve1(n: usize, factor: Factor, t: usize, x: usize, y: usize): void {
  const rowOrder = factor.rowOrder;
  const diagonal = factor.inverseDiagonal;
  const coupling = factor.inverseCoupling;
  let rowPtr = triangleOf(factor, 0).rowPtr;
  let colIdx = triangleOf(factor, 0).colIdx;
  let values = triangleOf(factor, 0).values;
  for (let k: usize = 0; k < n; k++) store<f64>(t + (k << 3), load<f64>(x + (index(rowOrder, k) << 3)));
  store<f64>(t + (n << 3), 0);

  // t ← D⁻¹L⁻¹t, by columns. Within a 2×2 block L has no entry, so the next row is final when it is needed.
  let previous: f64 = 0;
  for (let k: usize = 0; k < n; k++) {
    const at = k << 3;
    const pivot = load<f64>(t + at);
    const coupled = load<f64>(coupling + at) * previous + load<f64>(coupling + at, 8) * load<f64>(t + at, 8);
    store<f64>(t + at, load<f64>(diagonal + at) * pivot + coupled);
    previous = pivot;
    for (let p = index(rowPtr, k), end = index(rowPtr, k + 1); p < end; p++) {
      const target = t + (index(colIdx, p) << 3);
      store<f64>(target, load<f64>(target) - load<f64>(values + (p << 3)) * pivot);
    }
  }

  const columnOrder = factor.columnOrder;
  rowPtr = triangleOf(factor, 1).rowPtr;
  colIdx = triangleOf(factor, 1).colIdx;
  values = triangleOf(factor, 1).values;
  for (let k = n; k-- > 0; ) {
    const value = load<f64>(t + (k << 3)) - inline.always(rowTimes1<f64>(rowPtr, colIdx, values, k, t));
    store<f64>(t + (k << 3), value);
    store<f64>(y + (index(columnOrder, k) << 3), value);
  }
}

/** row −= entry·pivot, in `pairs` pairs of lanes. */
function subtract(pairs: usize, row: usize, entry: v128, low: v128, high: v128): void {
  v128.store(row, f64x2.sub(v128.load(row), f64x2.mul(entry, low)));
  if (pairs > 1) v128.store(row, f64x2.sub(v128.load(row, 16), f64x2.mul(entry, high)), 16);
}

/** t ← D⁻¹L⁻¹x, for one or two pairs of the four lanes from x on. A row of t has only those. */
function forward(pairs: usize, n: usize, factor: Factor, t: usize, x: usize): void {
  const width = 16 * pairs;
  const rowOrder = factor.rowOrder;
  const diagonal = factor.inverseDiagonal;
  const coupling = factor.inverseCoupling;
  const rowPtr = triangleOf(factor, 0).rowPtr;
  const colIdx = triangleOf(factor, 0).colIdx;
  const values = triangleOf(factor, 0).values;
  for (let k: usize = 0; k < n; k++) {
    const source = x + (index(rowOrder, k) << 5);
    v128.store(t + k * width, v128.load(source));
    if (pairs > 1) v128.store(t + k * width, v128.load(source, 16), 16);
  }
  memory.fill(t + n * width, 0, width);

  let low = f64x2.splat(0);
  let high = low;
  for (let k: usize = 0; k < n; k++) {
    const row = t + k * width;
    const before = v128.load64_splat(coupling + (k << 3));
    const after = v128.load64_splat(coupling + (k << 3), 8);
    const d = v128.load64_splat(diagonal + (k << 3));
    const coupledLow = madd(f64x2.mul(before, low), after, v128.load(row + width));
    low = v128.load(row);
    v128.store(row, madd(coupledLow, d, low));
    if (pairs > 1) {
      const coupledHigh = madd(f64x2.mul(before, high), after, v128.load(row + width, 16));
      high = v128.load(row, 16);
      v128.store(row, madd(coupledHigh, d, high), 16);
    }
    const last = colIdx + (index(rowPtr, k + 1) << 2);
    let column = colIdx + (index(rowPtr, k) << 2);
    let value = values + (index(rowPtr, k) << 3);
    for (; column + 12 < last; column += 16, value += 32) {
      inline.always(subtract(pairs, t + load<u32>(column) * width, v128.load64_splat(value), low, high));
      inline.always(subtract(pairs, t + load<u32>(column, 4) * width, v128.load64_splat(value, 8), low, high));
      inline.always(subtract(pairs, t + load<u32>(column, 8) * width, v128.load64_splat(value, 16), low, high));
      inline.always(subtract(pairs, t + load<u32>(column, 12) * width, v128.load64_splat(value, 24), low, high));
    }
    for (; column < last; column += 4, value += 8) {
      inline.always(subtract(pairs, t + load<u32>(column) * width, v128.load64_splat(value), low, high));
    }
  }
}

/** The sum of four entries times their rows of t, in one pair of lanes. */
function fourTerms(column: usize, value: usize, t: usize, width: usize): v128 {
  const first = f64x2.mul(v128.load64_splat(value), v128.load(t + load<u32>(column) * width));
  const third = f64x2.mul(v128.load64_splat(value, 16), v128.load(t + load<u32>(column, 8) * width));
  return f64x2.add(
    madd(first, v128.load64_splat(value, 8), v128.load(t + load<u32>(column, 4) * width)),
    madd(third, v128.load64_splat(value, 24), v128.load(t + load<u32>(column, 12) * width)),
  );
}

/** t ← U⁻¹t. Each row is read from its end, so that the factor streams past in one direction. */
function backward(pairs: usize, n: usize, U: Triangle, t: usize): void {
  const width = 16 * pairs;
  const rowPtr = U.rowPtr;
  const colIdx = U.colIdx;
  let column = colIdx + (index(rowPtr, n) << 2);
  let value = U.values + (index(rowPtr, n) << 3);
  for (let k = n; k-- > 0; ) {
    const row = t + k * width;
    const first = colIdx + (index(rowPtr, k) << 2);
    let low = v128.load(row);
    let high = pairs > 1 ? v128.load(row, 16) : low;
    while (column > first + 12) {
      column -= 16;
      value -= 32;
      low = f64x2.sub(low, inline.always(fourTerms(column, value, t, width)));
      if (pairs > 1) high = f64x2.sub(high, inline.always(fourTerms(column, value, t + 16, width)));
    }
    while (column > first) {
      column -= 4;
      value -= 8;
      const source = t + load<u32>(column) * width;
      low = f64x2.sub(low, f64x2.mul(v128.load64_splat(value), v128.load(source)));
      if (pairs > 1) high = f64x2.sub(high, f64x2.mul(v128.load64_splat(value), v128.load(source, 16)));
    }
    v128.store(row, low);
    if (pairs > 1) v128.store(row, high, 16);
  }
}

/** Solves for all four lanes in one part, or for two in each of two. The results are the same, and wait in t. */
export function solve4(part: usize, _thread: i32, parts: i32, n: usize, factor: Factor, t: usize, x: usize): void {
  if (parts === 1) {
    inline.always(forward(2, n, factor, t, x));
    inline.always(backward(2, n, triangleOf(factor, 1), t));
    return;
  }
  const own = t + 16 * part * (n + 1);
  inline.always(forward(1, n, factor, own, x + 16 * part));
  inline.always(backward(1, n, triangleOf(factor, 1), own));
}

/** Takes those results to y. Two threads that wrote them there would fight over each cache line. */
export function collect4(parts: usize, n: usize, factor: Factor, t: usize, y: usize): void {
  const columnOrder = factor.columnOrder;
  const width = 32 / parts;
  const high = parts === 1 ? t + 16 : t + 16 * (n + 1);
  for (let k: usize = 0; k < n; k++) {
    const target = y + (index(columnOrder, k) << 5);
    v128.store(target, v128.load(t + k * width));
    v128.store(target, v128.load(high + k * width), 16);
  }
}
