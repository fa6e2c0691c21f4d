// A user's TypeScript where WebGPU is declared. The expected errors show that its types reach both entries.
import { createSolver, factor, solve } from 'minres-cg';
import { createDeviceSolver, type DeviceSolver } from 'minres-cg/gpu';

export async function use(device: GPUDevice, b: GPUBuffer, x: GPUBuffer): Promise<DeviceSolver> {
  const solver = await createDeviceSolver(device, {
    rows: 4,
    record: (encoder, from, to) => encoder.copyBufferToBuffer(from, to),
  });
  solver.encodeSolve(device.createCommandEncoder(), { b, x: { buffer: x, offset: 256 }, maxIterations: 20 });
  // @ts-expect-error: a pass is no encoder
  solver.encodeUpdate(device.createCommandEncoder().beginComputePass(), b);
  await solve({ rows: 4, record: (encoder, from, to) => encoder.copyBufferToBuffer(from, to) }, b, { device, out: x });
  // @ts-expect-error: an encoder draws nothing itself
  await solve({ rows: 4, record: (encoder) => encoder.draw(3) }, b, { device });
  using _kept = await createSolver([[1]]);
  using _factor = await factor([[1]]);
  using _frames = await createDeviceSolver(device, { rows: 1, record() {} });
  return solver;
}
