// A user's TypeScript. The expected errors show that the declarations were found, and are not `any`.
import { type CsrMatrix, createSolver, fromDense, negativeEigenpairs, readMatrix, SolverError, solve } from 'minres-cg';
import { brake, sweep } from 'minres-cg/quadratic';

export async function use(file: Blob): Promise<Float64Array | string> {
  const A: CsrMatrix = await readMatrix(file);
  const solver = await createSolver(A, { eigenpairs: await negativeEigenpairs(A), signal: AbortSignal.timeout(1000) });
  solver.dispose();
  for await (const { eigenvalues } of sweep(brake().model, {
    omega: 1,
    region: { reMin: 0, reMax: 1, imMin: 0, imMax: 1 },
  })) {
    // @ts-expect-error: a frequency is a number
    eigenvalues[0].frequency.toUpperCase();
  }
  await solve(
    { rows: 1, cols: 1, rowPtr: Uint32Array.of(0, 1), colIdx: Uint32Array.of(0), values: Float32Array.of(2) },
    [1],
  );
  // @ts-expect-error: there is no such method
  await solve(A, [1], { method: 'qr' });
  try {
    return (await solve(fromDense([[1]]), [1], { onProgress: ({ residual }) => residual.toFixed() })).x;
  } catch (error) {
    return error instanceof SolverError ? error.code : 'other';
  }
}
