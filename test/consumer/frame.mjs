// A user's frame loop. It imports `createDeviceSolver` and nothing else.
import { createDeviceSolver } from 'minres-cg/gpu';

/** Solves a second difference plus the identity for the b that x = (1, …, 1) gives, and returns x. */
globalThis.frame = async (preconditioner) => {
  const n = 40;
  const rows = Array.from({ length: n }, (_, i) => [i - 1, i, i + 1].filter((j) => j >= 0 && j < n));
  const rowPtr = Array.from({ length: n + 1 }, (_, i) => rows.slice(0, i).flat().length);
  const values = rows.flatMap((row, i) => row.map((j) => (i === j ? 3 : -1)));
  const device = await (await navigator.gpu.requestAdapter()).requestDevice();
  const solver = await createDeviceSolver(
    device,
    { rows: n, cols: n, rowPtr, colIdx: rows.flat(), values },
    { preconditioner },
  );

  const { STORAGE, COPY_SRC, COPY_DST, MAP_READ } = GPUBufferUsage;
  const usages = [STORAGE | COPY_DST, STORAGE | COPY_SRC, MAP_READ | COPY_DST];
  const [b, x, staging] = usages.map((usage) => device.createBuffer({ size: 4 * n, usage }));
  device.queue.writeBuffer(
    b,
    0,
    Float32Array.from(rows, (row) => 4 - row.length),
  );
  const encoder = device.createCommandEncoder();
  solver.encodeSolve(encoder, { b, x, maxIterations: 20, rtol: 1e-6 });
  encoder.copyBufferToBuffer(x, 0, staging, 0, 4 * n);
  device.queue.submit([encoder.finish()]);
  await staging.mapAsync(GPUMapMode.READ);
  return [...new Float32Array(staging.getMappedRange())];
};
