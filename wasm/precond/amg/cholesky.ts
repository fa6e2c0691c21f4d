import { APART, double, setDouble, setSingle, single } from '../../support/addresses';
import { Blocks, Slab } from './blocks';

/** A pivot below this share of its diagonal entry is lost in f32. */
const LEAST_PIVOT = 1e-6;

/** Cholesky's L of a block M, in f64. A pivot that is not positive becomes 1, so that L is always regular. */
function cholesky(M: usize, size: usize, L: usize): void {
  for (let k: usize = 0; k < size; k++) {
    let positive = true;
    for (let i = k; i < size; i++) {
      const entry = single(M, i * size + k);
      let rest = entry;
      for (let j: usize = 0; j < k; j++) rest -= double(L, i * size + j) * double(L, k * size + j);
      if (i === k) positive = rest > LEAST_PIVOT * abs(entry);
      if (i === k) setDouble(L, k * size + k, positive ? sqrt(rest) : 1);
      else setDouble(L, i * size + k, positive ? rest / double(L, k * size + k) : 0);
    }
  }
}

/** Sets L to the factor of M, and G to L⁻ᵀ. G may be M. */
export function inverseFactor(M: usize, size: usize, L: usize, G: usize): void {
  cholesky(M, size, L);
  for (let j: usize = 0; j < size; j++) {
    for (let i: usize = 0; i < size; i++) {
      let rest: f64 = i === j ? 1 : 0;
      for (let k = j; k < i; k++) rest -= double(L, i * size + k) * single(G, j * size + k);
      setSingle(G, j * size + i, rest / double(L, i * size + i));
    }
  }
}

/** X ← LᵀX, for an X in f64 with so many columns. */
function carry(L: usize, size: usize, X: usize, width: usize): void {
  for (let i: usize = 0; i < size; i++) {
    for (let c: usize = 0; c < width; c++) {
      let sum: f64 = 0;
      for (let k = i; k < size; k++) sum += double(L, k * size + i) * double(X, k * width + c);
      setDouble(X, i * width + c, sum);
    }
  }
}

/** The room for an L, which is one thread's for `factorDiagonal`. */
export function factorBytes(size: usize): usize {
  return 8 * size * size + APART;
}

/** With Aᵢᵢ = LLᵀ, sets Gᵢ = L⁻ᵀ and multiplies node i's rows of B by Lᵀ. A 0 on A's diagonal becomes 1. */
export function factorDiagonal(
  part: usize,
  thread: usize,
  slab: Slab,
  A: Blocks,
  G: usize,
  B: usize,
  width: usize,
  scratch: usize,
): void {
  const size = A.height;
  const L = scratch + thread * factorBytes(size);
  for (let i = slab.start(part); i < slab.start(part + 1); i++) {
    const block = A.find(i, i);
    for (let k: usize = 0; k < size * size; k += size + 1) if (single(block, k) === 0) setSingle(block, k, 1);
    inverseFactor(block, size, L, G + i * A.blockBytes);
    carry(L, size, B + 8 * i * size * width, width);
  }
}
