// Kernels that take the block rows of a matrix one by one.
import { APART, index } from '../../support/addresses';
import { Blocks, Slab } from './blocks';
import { mix, product, squaredNorm, storeThree, sumOfThree } from './dense';

/** M ← FᵀMG for blocks of 3 × 3. */
function transformThree(M: usize, F: usize, G: usize): void {
  const g0 = v128.load(G);
  const g1 = v128.load(G, 12);
  const g2 = v128.load(G, 24);
  const t0 = inline.always(mix(M, 4, g0, g1, g2));
  const t1 = inline.always(mix(M + 12, 4, g0, g1, g2));
  const t2 = inline.always(mix(M + 24, 4, g0, g1, g2));
  for (let k: usize = 0; k < 3; k++) storeThree(M + 12 * k, inline.always(mix(F + 4 * k, 12, t0, t1, t2)));
}

/** Mᵢⱼ ← FᵢᵀMᵢⱼGⱼ, where F and G are lists of square blocks. Each thread has a block of `scratch`. */
export function transform(part: usize, thread: usize, slab: Slab, M: Blocks, F: usize, G: usize, scratch: usize): void {
  const height = M.height;
  const width = M.width;
  const bytes = M.blockBytes;
  const between = scratch + thread * transformBytes(M);
  for (let i = slab.start(part); i < slab.start(part + 1); i++) {
    const left = F + ((i * height * height) << 2);
    for (let p = M.start(i), end = M.start(i + 1); p < end; p++) {
      const block = M.block(p);
      const right = G + ((M.column(p) * width * width) << 2);
      if (bytes === 4) store<f32>(block, load<f32>(left) * load<f32>(block) * load<f32>(right));
      else if (height === 3 && width === 3) inline.always(transformThree(block, left, right));
      else {
        product(between, block, left, height, width, height);
        product(block, between, right, width, height, width);
      }
    }
  }
}

/** One thread's room for `transform`. */
export function transformBytes(M: Blocks): usize {
  return M.blockBytes + APART;
}

/** Makes a matrix with a symmetric pattern exactly symmetric, from its lower triangle. */
export function mirror(part: usize, _thread: usize, slab: Slab, M: Blocks): void {
  const size = M.width;
  for (let i = slab.start(part); i < slab.start(part + 1); i++) {
    for (let p = M.start(i), end = M.after(i, i); p < end; p++) {
      const j = M.column(p);
      const source = M.block(p);
      const target = j === i ? source : M.find(j, i);
      for (let a: usize = 0; a < size; a++) {
        for (let b: usize = 0; b < (j === i ? a : size); b++) {
          store<f32>(target + ((b * size + a) << 2), load<f32>(source + ((a * size + b) << 2)));
        }
      }
    }
  }
}

/** The Frobenius norm of each block, with the sign of its trace. */
export function blockNorms(part: usize, _thread: usize, slab: Slab, M: Blocks, norms: usize): void {
  const bytes = M.blockBytes;
  for (let p = M.start(slab.start(part)), end = M.start(slab.start(part + 1)); p < end; p++) {
    let trace: f32 = 0;
    for (let at: usize = 0; at < bytes; at += (M.width + 1) << 2) trace += load<f32>(M.block(p) + at);
    store<f32>(norms + (p << 2), copysign(sqrt(inline.always(squaredNorm(M.block(p), bytes))), trace));
  }
}

/** Three rows of y = Mx, from `row` on within block row i, where the blocks' width is a multiple of 3. */
function multiplyThree(M: Blocks, i: usize, row: usize, x: usize, y: usize): void {
  const stride = M.width << 2;
  let s0 = f32x4.splat(0);
  let s1 = s0;
  let s2 = s0;
  for (let p = M.start(i), end = M.start(i + 1); p < end; p++) {
    const block = M.block(p) + row * stride;
    const from = x + M.column(p) * stride;
    for (let k: usize = 0; k < stride; k += 12) {
      const v = v128.load(from + k);
      s0 = f32x4.add(s0, f32x4.mul(v128.load(block + k), v));
      s1 = f32x4.add(s1, f32x4.mul(v128.load(block + k + stride), v));
      s2 = f32x4.add(s2, f32x4.mul(v128.load(block + k + 2 * stride), v));
    }
  }
  store<f32>(y, sumOfThree(s0));
  store<f32>(y, sumOfThree(s1), 4);
  store<f32>(y, sumOfThree(s2), 8);
}

function multiplyOne(M: Blocks, i: usize, row: usize, x: usize): f32 {
  const stride = M.width << 2;
  let sum: f32 = 0;
  for (let p = M.start(i), end = M.start(i + 1); p < end; p++) {
    const block = M.block(p) + row * stride;
    const from = x + M.column(p) * stride;
    for (let k: usize = 0; k < stride; k += 4) sum += load<f32>(block + k) * load<f32>(from + k);
  }
  return sum;
}

function multiplyScalars(M: Blocks, i: usize, x: usize): f32 {
  const values = M.values;
  const colIdx = M.colIdx;
  let sum: f32 = 0;
  for (let p = M.start(i), end = M.start(i + 1); p < end; p++) {
    sum += load<f32>(values + (p << 2)) * load<f32>(x + (index(colIdx, p) << 2));
  }
  return sum;
}

/** y = Mx in f32, for square blocks. */
export function multiply(part: usize, _thread: usize, slab: Slab, M: Blocks, x: usize, y: usize): void {
  const size = M.width;
  for (let i = slab.start(part); i < slab.start(part + 1); i++) {
    const to = y + ((i * size) << 2);
    if (size % 3 === 0) for (let row: usize = 0; row < size; row += 3) multiplyThree(M, i, row, x, to + (row << 2));
    else if (size === 1) store<f32>(to, inline.always(multiplyScalars(M, i, x)));
    else for (let row: usize = 0; row < size; row++) store<f32>(to + (row << 2), multiplyOne(M, i, row, x));
  }
}
