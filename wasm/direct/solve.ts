// The tasks of a solve. x holds `count` numbers for each row and ghost row: 1, or a multiple of 4.
import { Ints, Reals } from '../support/arrays';
import { Front, SpanState } from './records';
import { backwardMany, backwardOne, forwardMany, forwardOne, PACKED_BYTES } from './substitution';
import { CELL, cells, clearCells, copyCell } from './tiles';

/** What a sweep applies: L⁻ᵀ; or L⁻¹, and then nothing, D⁻¹ or |D|⁻¹. */
const BACKWARD = 0;
const FORWARD = 1;
const DEFINITE = 3;

/** The bytes of a front's rows of one vector, or of one group of vectors, with zeros after them. */
function strideOf(rows: i32, count: i32): usize {
  return count === 1 ? cells((rows + 15) >> 2) : cells((rows + 4) | 1);
}

/** The bytes of work space for each thread. */
export function sweepBytes(largest: i32, count: i32): i32 {
  return ((PACKED_BYTES + (strideOf(largest, count) as i32) * ((count + 3) >> 2)) | 63) + 1;
}

function gather(front: Front, x: Reals, count: i32, y: usize, stride: usize): void {
  const rows = front.rows;
  const size = front.size;
  if (count === 1) {
    clearCells(y + 8 * size, y + 8 * size + 2 * CELL);
    for (let i = 0; i < size; i++) store<f64>(y + 8 * i, x[rows[i]]);
    return;
  }
  for (let i = 0; i < size; i++) {
    const row = changetype<usize>(x.from(rows[i] * count));
    for (let g = 0; g < count >> 2; g++) inline.always(copyCell(y + stride * g + cells(i), row + cells(g)));
  }
  for (let g = 0; g < count >> 2; g++) clearCells(y + stride * g + cells(size), y + stride * g + cells(size + 3));
}

function scatter(rows: Ints, size: i32, x: Reals, count: i32, y: usize, stride: usize): void {
  if (count === 1) {
    for (let i = 0; i < size; i++) x[rows[i]] = load<f64>(y + 8 * i);
    return;
  }
  for (let i = 0; i < size; i++) {
    const row = changetype<usize>(x.from(rows[i] * count));
    for (let g = 0; g < count >> 2; g++) inline.always(copyCell(row + cells(g), y + stride * g + cells(i)));
  }
}

/** Solves with the 2×2 pivot B, or with |B| = (B² + |det B|·I) / √(trace B² + 2|det B|), for rows u and v. */
function divideByPair(pivot: Reals, definite: bool, u: Reals, v: Reals, count: i32): void {
  const unit = max(abs(pivot[1]), max(abs(pivot[0]), abs(pivot[2])));
  const a = pivot[0] / unit;
  const b = pivot[1] / unit;
  const c = pivot[2] / unit;
  const determinant = a * c - b * b;
  const size = abs(determinant);
  const first = definite ? c * c + b * b + size : c;
  const beside = definite ? -b * (a + c) : -b;
  const second = definite ? a * a + b * b + size : a;
  const factor = 1 / (unit * (definite ? size * sqrt(first + second) : determinant));
  for (let r = 0; r < count; r++) {
    const held = u[r];
    u[r] = (first * held + beside * v[r]) * factor;
    v[r] = (beside * held + second * v[r]) * factor;
  }
}

function divide(front: Front, definite: bool, x: Reals, count: i32): void {
  for (let k = 0; k < front.eliminated; k++) {
    const pivot = front.pivots.from(2 * k);
    const u = x.from(front.rows[k] * count);
    if (pivot[1] !== 0) divideByPair(pivot, definite, u, x.from(front.rows[++k] * count), count);
    else if (pivot[0] !== 0) {
      const inverse = 1 / (definite ? abs(pivot[0]) : pivot[0]);
      for (let r = 0; r < count; r++) u[r] *= inverse;
    }
  }
}

function sweepFront<T>(front: Front, kind: i32, x: Reals, count: i32, packed: usize): void {
  const y = packed + PACKED_BYTES;
  const stride = strideOf(front.size, count);
  gather(front, x, count, y, stride);
  if (kind === BACKWARD) {
    if (count === 1) backwardOne<T>(front, y);
    else backwardMany<T>(front, y, count >> 2, stride, packed);
  } else if (count === 1) forwardOne<T>(front, y);
  else forwardMany<T>(front, y, count >> 2, stride, packed);
  scatter(front.rows, kind === BACKWARD ? front.eliminated : front.size, x, count, y, stride);
  if (kind > FORWARD) divide(front, kind === DEFINITE, x, count);
}

/** Sums the ghosts of a task below on the way up, and fills them on the way down. */
function sweepGhosts(span: SpanState, top: Front, kind: i32, x: Reals, count: i32): void {
  for (let g = top.ghosts, end = g + top.size - top.eliminated; g < end; g++) {
    const ghost = x.from(g * count);
    const row = x.from(span.targets[g] * count);
    if (kind === BACKWARD) for (let r = 0; r < count; r++) ghost[r] = row[r];
    else for (let r = 0; r < count; r++) row[r] += ghost[r];
  }
}

/** Does task `part`, whose steps begin at `starts[part]`. A forward sweep needs zeros in the ghost rows. */
export function sweep(
  part: i32,
  thread: i32,
  span: SpanState,
  starts: Ints,
  steps: Ints,
  kind: i32,
  x: Reals,
  count: i32,
  space: usize,
  spaceBytes: i32,
): void {
  const packed = space + thread * spaceBytes;
  for (let s = 0, length = starts[part + 1] - starts[part]; s < length; s++) {
    const f = steps[starts[part] + (kind === BACKWARD ? length - 1 - s : s)];
    if (f < 0) sweepGhosts(span, span.front(~f), kind, x, count);
    else if (span.front(f).eliminated === 0) continue;
    else if (span.single) sweepFront<f32>(span.front(f), kind, x, count, packed);
    else sweepFront<f64>(span.front(f), kind, x, count, packed);
  }
}

/** Copies `rows` numbers of each of `vectors` runs in `buffer` to their positions in x, or back. */
export function interleave(
  back: bool,
  buffer: Reals,
  vectors: i32,
  rows: i32,
  position: Ints,
  x: Reals,
  count: i32,
): void {
  for (let i = 0; i < rows; i++) {
    const row = x.from(position[i] * count);
    if (back) for (let v = 0; v < vectors; v++) buffer[v * rows + i] = row[v];
    else for (let v = 0; v < count; v++) row[v] = v < vectors ? buffer[v * rows + i] : 0;
  }
}
