// The two sides of a product L·(LD)ᵀ over one stretch of a front's pivots, as they are or rounded to 16 bits.
import { BAND, DEPTH, Front, Worker } from './records';
import { roundedBytes, roundTile, subtractRounded } from './rounded';
import { CELL, cells, subtractProduct } from './tiles';

/** With fewer pivots in a stretch, rounding saves nothing. */
const ROUNDED_DEPTH = 24;

/** The most tiles of L that are operands at a time. They stay in the first cache. */
export const STRIP = 8;

const TILE_BYTES: usize = (DEPTH + 2) * CELL;
const WEIGHTS_BYTES: usize = (DEPTH + 16) * 4;
/** Where the addresses of the operands lie, after the fields. */
const OPERANDS: usize = 32;
const HEADER_BYTES: usize = 64 + 2 * WEIGHTS_BYTES;
export const PRODUCT_BYTES: usize = HEADER_BYTES + (1 + STRIP + BAND) * TILE_BYTES;

/** Writes tile t of LD, from pivot `from` up to `to`. */
function packTile<T>(front: Front, t: i32, from: i32, to: i32, out: usize): void {
  const pivots = front.pivots;
  let cell = front.tile<T>(t) + cells(from);
  for (let k = from; k < to; k++, cell += CELL, out += CELL) {
    const a = v128.splat<T>(pivots[2 * k] as T);
    if (pivots[2 * k + 1] === 0) {
      v128.store(out, v128.mul<T>(a, v128.load(cell)));
      v128.store(out, v128.mul<T>(a, v128.load(cell, 16)), 16);
      continue;
    }
    const b = v128.splat<T>(pivots[2 * k + 1] as T);
    const c = v128.splat<T>(pivots[2 * k + 2] as T);
    for (let half: usize = 0; half < CELL; half += 16) {
      const x = v128.load(cell + half);
      const y = v128.load(cell + half, CELL);
      v128.store(out + half, v128.add<T>(v128.mul<T>(a, x), v128.mul<T>(b, y)));
      v128.store(out + half, v128.add<T>(v128.mul<T>(b, x), v128.mul<T>(c, y)), CELL);
    }
    k++;
    cell += CELL;
    out += CELL;
  }
}

/** A thread's work space, of `PRODUCT_BYTES`. */
@unmanaged
export class Product {
  front: Front;
  from: i32;
  depth: i32;
  rounds: bool;
  /** The bytes of a tile of LD. */
  step: usize;

  /** Room for a tile in the making. */
  @inline
  spare(): usize {
    return changetype<usize>(this) + HEADER_BYTES;
  }

  /** The place of the k-th of up to `BAND` tiles of LD. */
  @inline
  slot(k: i32): usize {
    return this.spare() + (1 + STRIP) * TILE_BYTES + this.step * (k as usize);
  }

  /** Before rounding, the columns of L are multiplied by |D|^½ and those of LD divided by it, so that both are alike. */
  @inline
  weights(ofLD: bool): usize {
    return changetype<usize>(this) + 64 + (ofLD ? WEIGHTS_BYTES : 0);
  }

  /** Turns to the stretch of the worker's pivots that begins at `from` and ends no later than `end`. */
  begin(worker: Worker, from: i32, end: i32, exact: bool): void {
    const front = worker.front;
    const depth = worker.stretch(from, end) - from;
    this.front = front;
    this.from = from;
    this.depth = depth;
    this.rounds = !exact && worker.rounds && depth >= ROUNDED_DEPTH && !worker.hasGrown(from);
    this.step = this.rounds ? roundedBytes(depth) : cells(depth);
    for (let k = 0, pivots = front.pivots.from(2 * from); this.rounds && k <= depth; k++) {
      const size = k < depth ? abs(pivots[2 * k]) + abs(pivots[2 * k + 1]) + (k > 0 ? abs(pivots[2 * k - 1]) : 0) : 0;
      const root = sqrt(size as f32);
      store<f32>(this.weights(false) + 4 * k, root);
      store<f32>(this.weights(true) + 4 * k, root > 0 ? 1 / root : 0);
    }
  }

  /** Where the stretch begins in tile t of L. */
  @inline
  tile<T>(t: i32): usize {
    return this.front.tile<T>(t) + cells(this.from);
  }

  /** Writes tile t of LD as it is. */
  @inline
  pack<T>(t: i32, out: usize): void {
    packTile<T>(this.front, t, this.from, this.from + this.depth, out);
  }

  /** Where a tile of LD is to be packed that `settle` then moves to its slot. */
  @inline
  approach(k: i32): usize {
    return this.rounds ? this.spare() : this.slot(k);
  }

  @inline
  settle(k: i32): void {
    if (this.rounds) roundTile(this.spare(), this.depth, this.weights(true), this.slot(k));
  }

  /** Makes a tile of L the k-th operand, ready for `subtract`. */
  operand(tile: usize, k: i32 = 0): usize {
    const operand = this.rounds ? this.spare() + TILE_BYTES + this.step * (k as usize) : tile;
    if (this.rounds) roundTile(tile, this.depth, this.weights(false), operand);
    store<usize>(changetype<usize>(this) + 4 * k, operand, OPERANDS);
    return operand;
  }

  @inline
  operandAt(k: i32): usize {
    return load<usize>(changetype<usize>(this) + 4 * k, OPERANDS);
  }

  /** As `subtractProduct`, for a slot and an operand, in either order. */
  @inline
  subtract<T>(c: usize, step: usize, a: usize, b: usize): void {
    if (sizeof<T>() === 4 && this.rounds) subtractRounded(c, step, a, b, this.depth);
    else subtractProduct<T>(c, step, a, b, this.depth);
  }
}
