import { APART, double, setDouble, setSingle, single } from '../../support/addresses';
import { Blocks, Slab } from './blocks';

/** A pivot below this share of its diagonal entry is lost in f32. */
const LEAST_PIVOT = 1e-6;

/** Replaces a lower triangle by Cholesky's L. A pivot that is not positive becomes 1, so that L is always regular. */
function cholesky(L: usize, size: usize): void {
  for (let k: usize = 0; k < size; k++) {
    let positive = true;
    for (let i = k; i < size; i++) {
      const entry = double(L, i * size + k);
      let rest = entry;
      for (let j: usize = 0; j < k; j++) rest -= double(L, i * size + j) * double(L, k * size + j);
      if (i === k) positive = rest > LEAST_PIVOT * abs(entry);
      if (i === k) setDouble(L, k * size + k, positive ? sqrt(rest) : 1);
      else setDouble(L, i * size + k, positive ? rest / double(L, k * size + k) : 0);
    }
  }
}

/** Replaces a lower triangle by its inverse. */
function invert(L: usize, size: usize): void {
  for (let j: usize = 0; j < size; j++) {
    for (let i = j; i < size; i++) {
      let rest: f64 = i === j ? 1 : 0;
      for (let k = j; k < i; k++) rest -= double(L, i * size + k) * double(L, k * size + j);
      setDouble(L, i * size + j, rest / double(L, i * size + i));
    }
  }
}

/** Entry (i, j) of Xᵀ, or of XᵀX if `whole`, for a lower triangle X. */
function entryOf(X: usize, size: usize, i: usize, j: usize, whole: bool): f64 {
  if (!whole) return j < i ? 0 : double(X, j * size + i);
  let sum: f64 = 0;
  for (let k = max(i, j); k < size; k++) sum += double(X, k * size + i) * double(X, k * size + j);
  return sum;
}

/** Copies the lower blocks of A between the nodes that E's row lists to a dense L. A 0 on A's diagonal becomes 1. */
function collect(A: Blocks, E: Blocks, first: usize, count: usize, L: usize): void {
  const size = A.height;
  for (let a: usize = 0; a < count; a++) {
    for (let b: usize = 0; b <= a; b++) {
      const i = E.column(first + a);
      const j = E.column(first + b);
      const p = A.after(i, j) - 1;
      const isStored = p + 1 > A.start(i) && A.column(p) === j;
      for (let r: usize = 0, k: usize = 0; r < size; r++) {
        for (let c: usize = 0; c < size; c++, k++) {
          if (a === b && r === c && single(A.block(p), k) === 0) setSingle(A.block(p), k, 1);
          setDouble(L, ((a * size + r) * count + b) * size + c, isStored ? single(A.block(p), k) : 0);
        }
      }
    }
  }
}

/** One thread's room for `factorCliques`. */
export function factorBytes(rows: usize): usize {
  return 8 * rows * rows + APART;
}

/** E's pattern is disjoint cliques. With LLᵀ for A on each, sets E to L⁻ᵀ, or to the `whole` inverse. */
export function factorCliques(
  part: usize,
  thread: usize,
  slab: Slab,
  A: Blocks,
  E: Blocks,
  whole: bool,
  mostRows: usize,
  scratch: usize,
): void {
  const size = A.height;
  const L = scratch + thread * factorBytes(mostRows);
  for (let i = slab.start(part); i < slab.start(part + 1); i++) {
    const first = E.start(i);
    const count = E.start(i + 1) - first;
    if (E.column(first) !== i) continue;
    collect(A, E, first, count, L);
    cholesky(L, count * size);
    invert(L, count * size);
    for (let a: usize = 0; a < count; a++) {
      let at = E.block(E.start(E.column(first + a)));
      for (let left: usize = 0; left < count * size; left += size) {
        for (let r = a * size; r < (a + 1) * size; r++) {
          for (let c = left; c < left + size; c++, at += 4) setSingle(at, 0, entryOf(L, count * size, r, c, whole));
        }
      }
    }
  }
}

/** Tᵢ ← Gᵢ⁻¹Tᵢ, for upper triangles Gᵢ and a list T of blocks with so many columns. */
export function carry(part: usize, _thread: usize, slab: Slab, G: Blocks, T: usize, width: usize): void {
  const size = G.height;
  for (let i = slab.start(part); i < slab.start(part + 1); i++) {
    const triangle = G.block(i);
    const X = T + ((i * size * width) << 2);
    for (let r = size; r-- > 0; ) {
      for (let c: usize = 0; c < width; c++) {
        let rest = single(X, r * width + c);
        for (let k = r + 1; k < size; k++) rest -= single(triangle, r * size + k) * single(X, k * width + c);
        setSingle(X, r * width + c, rest / single(triangle, r * size + r));
      }
    }
  }
}
