// Selected inversion (Takahashi, Fagan and Chen, 1973): Z = S⁻¹ on the rows of each front, from the root down. Since ZL is
// D⁻¹ on and below the diagonal, zᵢⱼ = (D⁻¹)ᵢⱼ − Σ zᵢₖlₖⱼ over k > j. A front takes Z on the rows that it passes on from its
// parent, and finds its pivots' columns a panel at a time, the last first. L is in f64.
import { Ints, Reals } from '../support/arrays';
import { Front, SpanState } from './records';
import { CELL, cells, clearCells, subtractProduct } from './tiles';

/** The most columns in a panel, and the tiles in a part of its work. */
const PANEL = 32;
const PART = 8;

/** Z on one front: a whole square, in tiles of four rows. Idle rows in front make the pivots end with a tile. */
@unmanaged
class Square {
  front: Front;
  idle: i32;
  size: i32;
  /** The panel at hand. The columns after it are done. */
  from: i32;
  to: i32;
  entries: usize;
  /** For each group of four columns of the panel, a cell for each row of L. */
  packed: usize;
  /** For each column the diagonal entry of D⁻¹, then the entry below that. */
  inversePivots: Reals;
  /** For each row that is passed on, its row in the parent's square. */
  places: Ints;

  @inline
  at(i: i32, j: i32): usize {
    return this.entries + cells(i >> 2) * (this.size as usize) + cells(j) + 8 * (i & 3);
  }

  /** The cells of L for the group that begins with column j. */
  @inline
  group(j: i32): usize {
    return this.packed + cells(((j - this.from) >> 2) * this.size);
  }
}

const HEADER: usize = 64;

function sizeOf(front: Front): i32 {
  return ((-front.eliminated & 3) + front.size + 3) & ~3;
}

export function squareBytes(span: SpanState, f: i32): f64 {
  const size = sizeOf(span.front(f));
  return (HEADER as f64) + (size as f64) * (8 * (size as f64) + 8 * min(PANEL, size) + 20);
}

function placeRows(span: SpanState, square: Square, placeOf: Ints): void {
  for (let i = 0; i < square.front.size; i++) placeOf[span.positionOf(square.front, i)] = square.idle + i;
}

/** A zero pivot counts as 1, as in a solve. */
function invertPivots(square: Square): void {
  const pivots = square.front.pivots;
  for (let k = 0; k < 2 * square.idle; k++) square.inversePivots[k] = 0;
  const inverse = square.inversePivots.from(2 * square.idle);
  for (let k = 0; k < 2 * square.front.eliminated; k += 2) {
    const b = pivots[k + 1];
    if (b === 0) inverse[k] = pivots[k] === 0 ? 1 : 1 / pivots[k];
    else {
      const beside = 1 / (b * (1 - (pivots[k] / b) * (pivots[k + 2] / b)));
      inverse[k] = (-pivots[k + 2] / b) * beside;
      inverse[k + 1] = beside;
      inverse[k + 2] = (-pivots[k] / b) * beside;
      k += 2;
    }
    inverse[k + 1] = 0;
  }
}

function inherit(square: Square, parent: Square): void {
  const first = square.to;
  const end = square.idle + square.front.size;
  const places = square.places;
  clearCells(square.at(square.size - 4, 0), square.at(square.size, 0));
  for (let i = first; i < end; i++) {
    if ((i & 3) === 0) clearCells(square.at(i, end), square.at(i, square.size));
    const source = parent.at(places[i], 0);
    const target = square.at(i, 0);
    for (let j = first; j < end; j++) store<f64>(target + cells(j), load<f64>(source + cells(places[j])));
  }
}

/** Begins front f in memory of `squareBytes`. A root has no parent. `placeOf` has room for every row. */
export function openSquare(span: SpanState, f: i32, square: Square, parent: Square, placeOf: Ints): void {
  const front = span.front(f);
  const size = sizeOf(front);
  square.front = front;
  square.idle = -front.eliminated & 3;
  square.size = size;
  square.from = square.to = square.idle + front.eliminated;
  square.entries = changetype<usize>(square) + HEADER;
  square.packed = square.at(size, 0);
  square.inversePivots = changetype<Reals>(square.packed + cells((min(PANEL, size) >> 2) * size));
  square.places = changetype<Ints>(square.inversePivots.from(2 * size));
  invertPivots(square);
  if (front.eliminated === front.size) return;
  placeRows(span, parent, placeOf);
  for (let i = front.eliminated; i < front.size; i++)
    square.places[square.idle + i] = placeOf[span.positionOf(front, i)];
  inherit(square, parent);
}

function packPanel(square: Square): void {
  const front = square.front;
  const idle = square.idle;
  for (let j = square.from; j < square.to; j += 4) {
    const group = square.group(j);
    clearCells(group + cells(j), group + cells(j + 4));
    clearCells(group + cells(idle + front.size), group + cells(square.size));
  }
  for (let k = max(square.from, idle); k < idle + front.size; k++) {
    const row = front.row<f64>(k - idle);
    for (let j = square.from, end = min(k, square.to); j < end; j++) {
      store<f64>(square.group(j) + cells(k) + 8 * (j & 3), j < idle ? 0 : load<f64>(row + cells(j - idle)));
    }
  }
}

/** Finds the 4×4 block at (top, left), on or below the diagonal, and its mirror image. Those to its right are known. */
function findBlock(square: Square, top: i32, left: i32): void {
  const block = square.at(top, left);
  const mirror = square.at(left, top);
  const l = square.group(left) + cells(left);
  clearCells(block, block + 4 * CELL);
  if (left + 4 < square.size) subtractProduct<f64>(block, CELL, block + 4 * CELL, l + 4 * CELL, square.size - left - 4);
  for (let j = 3; j >= 0; j--) {
    for (let i = 3, last = top === left ? j : 0; i >= last; i--) {
      let z = load<f64>(block + cells(j) + 8 * i);
      const below = top + i - left - j;
      if (below < 2) z += square.inversePivots[2 * (left + j) + below];
      for (let k = j + 1; k < 4; k++) z -= load<f64>(block + cells(k) + 8 * i) * load<f64>(l + cells(k) + 8 * j);
      store<f64>(block + cells(j) + 8 * i, z);
      store<f64>(mirror + cells(i) + 8 * j, z);
    }
  }
}

function findTile(square: Square, top: i32): void {
  for (let left = min(top, square.to - 4); left >= square.from; left -= 4) findBlock(square, top, left);
}

/** Finishes the panel at hand and begins the next. Returns the parts of its work, or −1 if the front is done. */
export function nextPanel(square: Square): i32 {
  for (let top = square.to - 4; top >= square.from; top -= 4) findTile(square, top);
  if (square.from === 0) return -1;
  square.to = square.from;
  square.from = max(0, square.to - PANEL);
  packPanel(square);
  return (square.size - square.to + 4 * PART - 1) / (4 * PART);
}

/** Finds some of the panel's rows after its own. */
export function findPart(part: i32, _thread: i32, square: Square): void {
  const first = square.to + 4 * PART * part;
  for (let top = first; top < min(square.size, first + 4 * PART); top += 4) findTile(square, top);
}

/**
 * Copies the wanted entries in the pivots' columns. Those of position j are `starts[j]` up to `starts[j + 1]`, each with
 * the position of its row and its slot among the results.
 */
export function pickEntries(
  span: SpanState,
  square: Square,
  placeOf: Ints,
  starts: Ints,
  rows: Ints,
  slots: Ints,
  results: Reals,
): void {
  const front = square.front;
  placeRows(span, square, placeOf);
  for (let j = 0; j < front.eliminated; j++) {
    const position = span.positionOf(front, j);
    for (let p = starts[position]; p < starts[position + 1]; p++) {
      const i = placeOf[rows[p]] - square.idle;
      if (i < 0 || i >= front.size || span.positionOf(front, i) !== rows[p]) continue;
      results[slots[p]] = load<f64>(square.at(square.idle + i, square.idle + j));
    }
  }
}
