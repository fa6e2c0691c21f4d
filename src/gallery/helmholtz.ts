import type { CsrMatrix } from '../sparse/csr.js';

/** How many negative eigenvalues the default shift aims at. Eigenvalues repeat, so it is met at most. */
const FEW = 17;

/** A shift in the middle of a gap of the m³ Laplacian's spectrum, above at most `FEW` eigenvalues and a quarter of all. */
function shiftFor(m: number): number {
  const line = Array.from({ length: Math.min(m, 6) }, (_, i) => 2 - 2 * Math.cos(((i + 1) * Math.PI) / (m + 1)));
  const spectrum = line.flatMap((a) => line.flatMap((b) => line.map((c) => a + b + c))).sort((a, b) => a - b);
  let below = Math.min(FEW, Math.floor(spectrum.length / 4));
  while (below > 0 && spectrum[below] - spectrum[below - 1] < 1e-9 * spectrum[below]) below--;
  return below === 0 ? spectrum[0] + 1 : (spectrum[below - 1] + spectrum[below]) / 2;
}

/** The 7-point Laplacian on an m×m×m grid with fixed boundary, minus shift·I. Point (i, j, k) is row i + m(j + mk). */
export function helmholtz(m: number, shift = shiftFor(m)): CsrMatrix {
  const n = m ** 3;
  const rowPtr = new Int32Array(n + 1);
  const colIdx = new Int32Array(7 * n - 6 * m * m);
  const values = new Float64Array(colIdx.length).fill(-1);
  const strides = [1, m, m * m];
  let p = 0;
  for (let row = 0; row < n; row++) {
    for (let axis = 2; axis >= 0; axis--) {
      if (Math.floor(row / strides[axis]) % m > 0) colIdx[p++] = row - strides[axis];
    }
    values[p] = 6 - shift;
    colIdx[p++] = row;
    for (const stride of strides) if (Math.floor(row / stride) % m < m - 1) colIdx[p++] = row + stride;
    rowPtr[row + 1] = p;
  }
  return { rows: n, cols: n, rowPtr, colIdx, values };
}
