// The scene's work on the device. Only the report comes back to the host, for the figures beside the picture.
import type { CsrMatrix, DeviceSolver } from '../../../src/gpu/index.js';
import assemble from './assemble.wgsl';
import draw from './draw.wgsl';
import field from './field.wgsl';
import { channel } from './grid.js';
import type { Screen } from './screen.js';

export type Point = [x: number, y: number];

/** Where the disc is, and how it moves in a step, in cells. */
export interface Disc {
  centre: Point;
  velocity: Point;
}

export interface Report {
  iterations: number;
  stop: number;
  residual: number;
}

export const RTOL = 1e-4;
const REPORT_BYTES = 12;

export class Flow {
  readonly A: CsrMatrix;
  private readonly buffers: Record<'disc' | 'x' | 'rowPtr' | 'values' | 'b' | 'report' | 'staging', GPUBuffer>;
  private readonly assembling: GPUComputePipeline;
  private readonly drawing: GPURenderPipeline;
  private readonly groups: GPUBindGroup[];

  /** Both sides are multiples of 8. */
  constructor(
    readonly device: GPUDevice,
    private readonly screen: Screen,
    readonly width: number,
    readonly height: number,
  ) {
    const { STORAGE, UNIFORM, COPY_SRC, COPY_DST, MAP_READ } = GPUBufferUsage;
    const buffer = (name: string, size: number, usage = STORAGE | COPY_SRC) =>
      device.createBuffer({ label: `scene ${name}`, size, usage });
    this.A = channel(width, height);
    const { rows, rowPtr: pointers, colIdx } = this.A;
    const [x, b, values] = [buffer('x', 4 * rows), buffer('b', 4 * rows), buffer('values', 4 * colIdx.length)];
    const [disc, rowPtr] = [buffer('disc', 16, UNIFORM | COPY_DST), buffer('rows', 4 * rows + 4, STORAGE | COPY_DST)];
    const [report, staging] = [buffer('report', REPORT_BYTES), buffer('staging', REPORT_BYTES, MAP_READ | COPY_DST)];
    this.buffers = { disc, x, rowPtr, values, b, report, staging };
    device.queue.writeBuffer(rowPtr, 0, pointers.slice());

    const { format } = screen;
    const [assembler, module] = [assemble, draw].map((code) =>
      device.createShaderModule({ code: `const WIDTH = ${width};const HEIGHT = ${height};${field}${code}` }),
    );
    this.assembling = device.createComputePipeline({ layout: 'auto', compute: { module: assembler } });
    this.drawing = device.createRenderPipeline({
      layout: 'auto',
      vertex: { module },
      fragment: { module, targets: [{ format }] },
    });
    const groupOf = (pipeline: GPUPipelineBase, bound: GPUBuffer[]) =>
      device.createBindGroup({
        layout: pipeline.getBindGroupLayout(0),
        entries: bound.map((buffer, binding) => ({ binding, resource: { buffer } })),
      });
    this.groups = [groupOf(this.assembling, [disc, x, rowPtr, values, b]), groupOf(this.drawing, [disc, x])];
  }

  /** Assembles, solves and draws, in one submission. */
  async frame(solver: DeviceSolver, { centre, velocity }: Disc, maxIterations: number): Promise<Report> {
    const { device } = this;
    const { disc, x, values, b, report, staging } = this.buffers;
    device.queue.writeBuffer(disc, 0, Float32Array.of(...centre, ...velocity));
    const encoder = device.createCommandEncoder();
    this.assemble(encoder);
    solver.encodeUpdate(encoder, values);
    solver.encodeSolve(encoder, { b, x, maxIterations, rtol: RTOL, report });
    this.screen.encode(encoder, (view) => this.draw(encoder, view));
    encoder.copyBufferToBuffer(report, 0, staging, 0, REPORT_BYTES);
    device.queue.submit([encoder.finish()]);

    await Promise.all([staging.mapAsync(GPUMapMode.READ), this.screen.show?.()]);
    const bytes = staging.getMappedRange().slice(0);
    staging.unmap();
    const [iterations, stop] = new Uint32Array(bytes);
    return { iterations, stop, residual: new Float32Array(bytes)[2] };
  }

  private assemble(encoder: GPUCommandEncoder): void {
    const pass = encoder.beginComputePass();
    pass.setPipeline(this.assembling);
    pass.setBindGroup(0, this.groups[0]);
    pass.dispatchWorkgroups(this.width / 8, this.height / 8);
    pass.end();
  }

  private draw(encoder: GPUCommandEncoder, view: GPUTextureView): void {
    const pass = encoder.beginRenderPass({ colorAttachments: [{ view, loadOp: 'clear', storeOp: 'store' }] });
    pass.setPipeline(this.drawing);
    pass.setBindGroup(0, this.groups[1]);
    pass.draw(3);
    pass.end();
  }
}
