// The host's time to encode a frame, beside that of the same dispatches with nothing around them.
import { createDeviceSolver, type DevicePreconditioner } from '../../src/gpu/index.js';
import { loadDawn } from '../../src/node/dawn.js';
import { fromTriplets } from '../../src/sparse/build.js';
import { figure, type Table } from '../table.js';

const SIDE = 256;
const ITERATIONS = 10;
const ROUNDS = 200;
const STORAGE = 0x80;

function poisson(side: number) {
  const rows = Array.from({ length: side * side }, (_, row) => row);
  const [left, above] = [rows.filter((row) => row % side > 0), rows.slice(side)];
  const i = [...rows, ...left, ...above];
  const j = [...rows, ...left.map((row) => row - 1), ...above.map((row) => row - side)];
  const values = i.map((row, k) => (row === j[k] ? 4 : -1));
  return fromTriplets({ rows: rows.length, cols: rows.length, i, j, values, symmetric: true });
}

function dispatchesOf(encode: (encoder: GPUCommandEncoder) => void): number {
  let count = 0;
  const nothing = () => {};
  const pass = { setPipeline: nothing, setBindGroup: nothing, dispatchWorkgroups: () => count++, end: nothing };
  encode({ beginComputePass: () => pass } as unknown as GPUCommandEncoder);
  return count;
}

/** Encodes so many dispatches in one pass, each with another pipeline and bind group than the last, and no offsets. */
function bare(device: GPUDevice, count: number): (encoder: GPUCommandEncoder) => void {
  const kernels = [1, 2].map((value) => {
    const code = `@group(0) @binding(0) var<storage, read_write> x: u32; @compute @workgroup_size(1) fn main() { x = ${value}; }`;
    const pipeline = device.createComputePipeline({
      layout: 'auto',
      compute: { module: device.createShaderModule({ code }) },
    });
    const entries = [{ binding: 0, resource: { buffer: device.createBuffer({ size: 4, usage: STORAGE }) } }];
    return { pipeline, group: device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }) };
  });
  return (encoder) => {
    const pass = encoder.beginComputePass();
    for (let k = 0; k < count; k++) {
      pass.setPipeline(kernels[k % 2].pipeline);
      pass.setBindGroup(0, kernels[k % 2].group);
      pass.dispatchWorkgroups(1);
    }
    pass.end();
  };
}

/** The least milliseconds of each, taken in turns. The encoders are dropped. */
function bestTimes(device: GPUDevice, encodes: ((encoder: GPUCommandEncoder) => void)[]): number[] {
  const times = encodes.map((): number[] => []);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [k, encode] of encodes.entries()) {
      const encoder = device.createCommandEncoder();
      const start = performance.now();
      encode(encoder);
      times[k].push(performance.now() - start);
    }
  }
  return times.map((all) => Math.min(...all));
}

export async function frameTable(preconditioners: DevicePreconditioner[]): Promise<Table> {
  const title = `Encoding a frame of ${ITERATIONS} iterations on ${SIDE}²`;
  const adapter = await (await loadDawn())?.requestAdapter();
  if (!adapter) return { title, columns: ['Adapter'], rows: [['absent']] };
  const device = await adapter.requestDevice();
  const A = poisson(SIDE);
  const [values, b, x, report] = [A.values.length, A.rows, A.rows, 3].map((words) =>
    device.createBuffer({ size: 4 * words, usage: STORAGE }),
  );
  const rows: string[][] = [];
  for (const preconditioner of preconditioners) {
    const solver = await createDeviceSolver(device, A, { preconditioner });
    const update = (encoder: GPUCommandEncoder) => solver.encodeUpdate(encoder, values);
    const frame = (encoder: GPUCommandEncoder) => {
      update(encoder);
      solver.encodeSolve(encoder, { b, x, maxIterations: ITERATIONS, report });
    };
    const counts = [update, frame].map(dispatchesOf);
    const [ours, least] = bestTimes(device, [frame, bare(device, counts[1])]);
    rows.push([preconditioner, ...counts.map(String), figure(ours), figure(least), (ours / least).toFixed(2)]);
    solver.dispose();
  }
  device.destroy();
  const columns = ['Preconditioner', 'Dispatches of the update', 'Of the frame', 'Host, ms', 'Bare, ms', 'Ratio'];
  return {
    title,
    columns,
    rows,
    note: 'Bare is as many dispatches of a shader with one binding, encoded in a plain loop.',
  };
}
