// A user's module, for Node and for a bundler alike. It imports `solve` and nothing else.
import { solve } from 'minres-cg';

/** Solves a shifted second difference with three negative eigenvalues, and recomputes the residual. */
export async function run(backend) {
  const n = 40;
  const [rowPtr, colIdx, values] = [[0], [], []];
  for (let i = 0; i < n; i++) {
    for (let j = Math.max(i - 1, 0); j <= Math.min(i + 1, n - 1); j++) {
      colIdx.push(j);
      values.push(i === j ? 1.93 : -1);
    }
    rowPtr.push(colIdx.length);
  }
  const b = Array.from({ length: n }, (_, i) => Math.sin(i));
  const result = await solve({ rows: n, cols: n, rowPtr, colIdx, values }, b, { method: 'minres-cg', backend });
  const { x } = result;
  const r = b.map((value, i) => value - 1.93 * x[i] + (x[i - 1] ?? 0) + (x[i + 1] ?? 0));
  return {
    backend: result.backend,
    negativeCount: result.negativeCount,
    residual: Math.hypot(...r) / Math.hypot(...b),
  };
}
