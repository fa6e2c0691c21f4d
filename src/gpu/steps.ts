/** A dispatch with all that it binds. */
export interface BoundDispatch {
  pipeline: GPUComputePipeline;
  group: GPUBindGroup;
  offsets?: number[];
  workgroups: number;
}

/** Work for an encoder: a dispatch, or someone's own commands. */
export type Step = BoundDispatch | ((encoder: GPUCommandEncoder) => void);

/** Adds lists of steps to an encoder, in one compute pass but where someone's own commands come between. */
export function encodeSteps(encoder: GPUCommandEncoder, label: string, lists: readonly (readonly Step[])[]): void {
  let pass: GPUComputePassEncoder | undefined;
  let bound: GPUComputePipeline | undefined;
  for (const steps of lists) {
    for (const step of steps) {
      if (typeof step === 'function') {
        pass?.end();
        pass = bound = undefined;
        step(encoder);
        continue;
      }
      pass ??= encoder.beginComputePass({ label });
      if (step.pipeline !== bound) pass.setPipeline(step.pipeline);
      bound = step.pipeline;
      if (step.offsets) pass.setBindGroup(0, step.group, step.offsets);
      else pass.setBindGroup(0, step.group);
      pass.dispatchWorkgroups(step.workgroups);
    }
  }
  pass?.end();
}
