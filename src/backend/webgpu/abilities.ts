// What WGSL leaves open is tried once on each device, in a shader so small that the others can wait for it.
import fused from '../../../shaders/abilities/fused.wgsl';
import subgroups from '../../../shaders/abilities/subgroups.wgsl';
import { Readback } from './readback.js';
import { Session } from './session.js';
import type { SharedDevice } from './shared-device.js';
import { SharedTrips } from './shared-trip.js';

const answers = new WeakMap<SharedDevice, Map<string, Promise<boolean>>>();
const trips = new SharedTrips();

/** Whether a shader compiles, and sets the first word of a zeroed buffer and not the second. */
async function affirms(session: Session, code: string): Promise<boolean> {
  try {
    const buffer = session.storage(16, 'A trial');
    const compiling = session.guard((device) =>
      device.createComputePipelineAsync({
        layout: 'auto',
        compute: { module: device.createShaderModule({ code }), entryPoint: 'main' },
      }),
    );
    await session.verify(compiling);
    const pipeline = await compiling;
    session.guard((device) => {
      const encoder = device.createCommandEncoder();
      const pass = encoder.beginComputePass();
      const entries = [{ binding: 0, resource: { buffer } }];
      pass.setPipeline(pipeline);
      pass.setBindGroup(0, device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
      pass.dispatchWorkgroups(1);
      pass.end();
      device.queue.submit([encoder.finish()]);
    });
    return await Readback.once(session, buffer, 8, ([yes, no]) => yes !== 0 && no === 0);
  } catch {
    // A fault of the device itself shows in the work that follows.
    return false;
  } finally {
    session.dispose();
  }
}

function answerTo(context: SharedDevice, code: string): Promise<boolean> {
  const known = answers.get(context) ?? new Map<string, Promise<boolean>>();
  const session = new Session(context);
  const answer = known.get(code) ?? trips.run(session, () => affirms(session, code));
  answers.set(context, known.set(code, answer));
  return answer;
}

/** The fastest form of double-single arithmetic that the device may have. The self-test has the last word. */
export async function fastestForm(context: SharedDevice): Promise<'fused' | 'float'> {
  // Every kernel in double-single needs both answers, so they are sought together.
  const [isFused] = await Promise.all([answerTo(context, fused), subgroupSize(context)]);
  return isFused ? 'fused' : 'float';
}

/** How many neighbouring threads of a workgroup can exchange values with no barrier; 1 without subgroups. */
export async function subgroupSize(context: SharedDevice): Promise<number> {
  const { device, tuning } = context;
  const size = device.features.has('subgroups') && device.adapterInfo?.subgroupMinSize;
  const code = `enable subgroups;const SLOTS = ${tuning.slots}u;const SUBGROUP = ${size}u;${subgroups}`;
  return size && (await answerTo(context, code)) ? size : 1;
}
