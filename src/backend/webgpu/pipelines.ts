import doubleSingle from '../../../shaders/arithmetic/double-single.wgsl';
import exactFloat from '../../../shaders/arithmetic/exact-float.wgsl';
import exactInteger from '../../../shaders/arithmetic/exact-integer.wgsl';
import productFused from '../../../shaders/arithmetic/product-fused.wgsl';
import productSplit from '../../../shaders/arithmetic/product-split.wgsl';
import single from '../../../shaders/arithmetic/single.wgsl';
import common from '../../../shaders/common.wgsl';
import { fastestForm, subgroupSize } from './abilities.js';
import type { Family, Kernel } from './kernels.js';
import type { Arithmetic } from './numbers.js';
import { Session } from './session.js';
import type { Compilation, Pipeline, SharedDevice } from './shared-device.js';

const COMPUTE_STAGE = 4;
const ARITHMETIC = {
  fused: exactFloat + productFused + doubleSingle,
  float: exactFloat + productSplit + doubleSingle,
  integer: exactInteger + doubleSingle,
  single,
};

/** One arithmetic, or double-single in whichever form a test finds sound for each family of kernels. */
export type Forms = Arithmetic | ((family: Family, lanes: number) => Promise<Arithmetic>);

/** A kernel with all that comes before it. The integer form is the last resort, and so does without subgroups too. */
async function codeOf(context: SharedDevice, { family, source }: Kernel, arithmetic: Arithmetic, lanes: number) {
  const slots = family === 'scalars' ? context.scalarSlots : context.tuning.slots;
  const sizes = `const LANES = ${lanes}u;const SLOTS = ${slots}u;`;
  if (family === 'plain') return sizes + source;
  const subgroup = arithmetic === 'integer' ? 1 : await subgroupSize(context);
  const [enabled, other] = subgroup > 1 ? ['enable subgroups;', 'subgroupShuffleXor(a, mask)'] : ['', 'a'];
  const across = `const SUBGROUP = ${subgroup}u;fn across(a: Real, mask: u32) -> Real { return ${other}; }`;
  return enabled + sizes + across + ARITHMETIC[arithmetic] + common + source;
}

/** The pipeline of a shader's `main`, whose bindings are these buffers. */
export async function compileShader(
  context: SharedDevice,
  label: string,
  code: string,
  buffers: readonly GPUBufferBindingLayout[],
): Promise<Pipeline> {
  const entries = buffers.map((buffer, binding) => ({ binding, visibility: COMPUTE_STAGE, buffer }));
  const session = new Session(context);
  const layout = session.guard((device) => device.createBindGroupLayout({ entries }));
  const compiling = session.guard((device) =>
    device.createComputePipelineAsync({
      label,
      layout: device.createPipelineLayout({ bindGroupLayouts: [layout] }),
      compute: { module: device.createShaderModule({ code }), entryPoint: 'main' },
    }),
  );
  await session.verify(compiling);
  return { pipeline: await compiling, layout };
}

/** Binding 0 is a kernel's arguments, and its storage buffers follow in the order of the source. */
async function compile(
  context: SharedDevice,
  kernel: Kernel,
  arithmetic: Arithmetic,
  lanes: number,
): Promise<Pipeline> {
  const code = await codeOf(context, kernel, arithmetic, lanes);
  const buffers: GPUBufferBindingLayout[] = [{ type: 'uniform', hasDynamicOffset: !kernel.fixedArguments }];
  for (const [, next] of code.matchAll(/var<storage(.)/g))
    buffers.push({ type: next === ',' ? 'storage' : 'read-only-storage' });
  return compileShader(context, kernel.name ?? kernel.family, code, buffers);
}

async function inTestedForm(context: SharedDevice, kernel: Kernel, form: Promise<Arithmetic>, lanes: number) {
  // The likely form compiles while the test runs.
  fastestForm(context).then((fastest) => pipelineOf(context, kernel, fastest, lanes));
  return pipelineOf(context, kernel, await form, lanes).promise;
}

/** A kernel's pipeline, which is compiled in the background, once for each device unless that fails. */
export function pipelineOf(context: SharedDevice, kernel: Kernel, forms: Forms, lanes: number): Compilation {
  const variants = context.pipelines.get(kernel) ?? [];
  const { family } = kernel;
  const arithmetic = family === 'plain' ? 'single' : typeof forms === 'string' ? forms : 'tested';
  context.pipelines.set(kernel, variants);
  const known = variants.find((variant) => variant.arithmetic === arithmetic && variant.lanes === lanes);
  if (known) return known;
  const promise =
    family === 'plain' || typeof forms === 'string'
      ? compile(context, kernel, arithmetic as Arithmetic, lanes)
      : inTestedForm(context, kernel, forms(family, lanes), lanes);
  const compilation: Compilation = { arithmetic, lanes, promise };
  variants.push(compilation);
  promise.then(
    (done) => Object.assign(compilation, { done }),
    () => variants.splice(variants.indexOf(compilation), 1),
  );
  return compilation;
}
