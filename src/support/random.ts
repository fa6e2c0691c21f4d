/** A seeded generator of numbers uniform in (0, 1): a Weyl sequence through a 32-bit mixer. */
export function randomSource(seed: number): () => number {
  let state = Math.imul(seed + 1, 0x2c1b3c6d);
  return () => {
    state = (state + 0x9e3779b9) | 0;
    let bits = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    bits = Math.imul(bits ^ (bits >>> 15), 0x735a2d97);
    return (((bits ^ (bits >>> 15)) >>> 0) + 0.5) / 2 ** 32;
  };
}

/** `n` seeded numbers, uniform in (low, high). */
export function randomVector(n: number, seed: number, low = 0, high = 1): Float64Array {
  const next = randomSource(seed);
  const x = new Float64Array(n);
  for (let i = 0; i < n; i++) x[i] = low + (high - low) * next();
  return x;
}
