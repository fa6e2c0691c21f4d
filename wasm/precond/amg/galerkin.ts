// Sparse products on patterns that are known. One block column of the result is summed at a time, so AP is never stored.
import { index, setIndex } from '../../support/addresses';
import { Blocks, Slab } from './blocks';
import { addProduct, mix, transposeSquare } from './dense';

/** `scatter` for three rows of an X that is six wide, which stay in registers. */
function scatterThree(M: Blocks, from: usize, to: usize, offset: usize, X: usize, targets: usize): void {
  const x0 = v128.load(X);
  const x1 = v128.load(X, 24);
  const x2 = v128.load(X, 48);
  const y0 = v128.load64_zero(X, 16);
  const y1 = v128.load64_zero(X, 40);
  const y2 = v128.load64_zero(X, 64);
  const stride = M.width << 2;
  const blockBytes = M.blockBytes;
  const colIdx = M.colIdx;
  for (let p = from, block = M.block(from) + offset * stride; p < to; p++, block += blockBytes) {
    let C = index(targets, index(colIdx, p));
    for (let m = block; m < block + stride; m += 4, C += 24) {
      const left = f32x4.add(v128.load(C), inline.always(mix(m, stride, x0, x1, x2)));
      const right = f32x4.add(v128.load64_zero(C, 16), inline.always(mix(m, stride, y0, y1, y2)));
      v128.store(C, left);
      v128.store64_lane(C, right, 0, 16);
    }
  }
}

/** Adds MᵢⱼᵀX to the block whose address is `targets[j]`, for the blocks `from` up to `to` of M. */
function scatter(M: Blocks, from: usize, to: usize, X: usize, width: usize, targets: usize): void {
  if (width === 6 && M.height % 3 === 0) {
    for (let row: usize = 0; row < M.height; row += 3) scatterThree(M, from, to, row, X + 24 * row, targets);
  } else if (width === 1 && M.blockBytes === 4) {
    const x = load<f32>(X);
    for (let p = from; p < to; p++) {
      const C = index(targets, M.column(p));
      store<f32>(C, load<f32>(C) + load<f32>(M.values + (p << 2)) * x);
    }
  } else {
    for (let p = from; p < to; p++) {
      addProduct(index(targets, M.column(p)), M.block(p), X, M.height, M.width, width);
    }
  }
}

/** One thread's room for `smooth` and `galerkin`. A row of `reach` has at most `longest` entries. */
export function scratchBytes(A: Blocks, P: Blocks, longest: usize): usize {
  return 8 * A.rows + longest * P.blockBytes;
}

/**
 * P = T − ωAT, for a symmetric A and a T with one block in each row, listed in `tentative`. `omega` is the address of an
 * f32. Row I of `members` has the nodes of aggregate I, and that of `columns` the pattern of P's column I.
 */
export function smooth(
  part: usize,
  thread: usize,
  slab: Slab,
  A: Blocks,
  tentative: usize,
  omega: usize,
  members: Blocks,
  columns: Blocks,
  P: Blocks,
  scratch: usize,
): void {
  const targets = scratch + thread * scratchBytes(A, P, 0);
  const factor = -load<f32>(omega);
  const bytes = P.blockBytes;
  for (let I = slab.start(part); I < slab.start(part + 1); I++) {
    for (let p = columns.start(I); p < columns.start(I + 1); p++) {
      setIndex(targets, columns.column(p), P.find(columns.column(p), I));
    }
    for (let p = members.start(I); p < members.start(I + 1); p++) {
      const i = members.column(p);
      scatter(A, A.start(i), A.start(i + 1), tentative + i * bytes, P.width, targets);
    }
    for (let p = columns.start(I); p < columns.start(I + 1); p++) {
      const block = index(targets, columns.column(p));
      for (let at = block; at < block + bytes; at += 4) store<f32>(at, factor * load<f32>(at));
    }
    for (let p = members.start(I); p < members.start(I + 1); p++) {
      const own = index(targets, members.column(p));
      const added = tentative + members.column(p) * bytes;
      for (let at: usize = 0; at < bytes; at += 4) store<f32>(own + at, load<f32>(own + at) + load<f32>(added + at));
    }
  }
}

/** The lower triangle of C = PᵀAP. Row I of `columns` has the pattern of P's column I, and that of `reach` AP's. */
export function galerkin(
  part: usize,
  thread: usize,
  slab: Slab,
  A: Blocks,
  P: Blocks,
  columns: Blocks,
  reach: Blocks,
  longest: usize,
  C: Blocks,
  scratch: usize,
): void {
  const fineTargets = scratch + thread * scratchBytes(A, P, longest);
  const coarseTargets = fineTargets + 4 * A.rows;
  const sums = coarseTargets + 4 * A.rows;
  const bytes = P.blockBytes;
  for (let I = slab.start(part); I < slab.start(part + 1); I++) {
    const reached = reach.start(I);
    const count = reach.start(I + 1) - reached;
    memory.fill(sums, 0, count * bytes);
    for (let k: usize = 0; k < count; k++) setIndex(fineTargets, reach.column(reached + k), sums + k * bytes);
    for (let p = columns.start(I); p < columns.start(I + 1); p++) {
      const i = columns.column(p);
      scatter(A, A.start(i), A.start(i + 1), P.find(i, I), P.width, fineTargets);
    }
    const row = C.start(I);
    const rowEnd = C.after(I, I);
    for (let p = row; p < rowEnd; p++) setIndex(coarseTargets, C.column(p), C.block(p));
    for (let k: usize = 0; k < count; k++) {
      const j = reach.column(reached + k);
      scatter(P, P.start(j), P.after(j, I), sums + k * bytes, P.width, coarseTargets);
    }
    for (let p = row; p < rowEnd; p++) transposeSquare(C.block(p), C.block(p), C.width);
  }
}
