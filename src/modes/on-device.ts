// Spectrum slicing with factors that the device makes, and with the host's wherever those fall short.
import type { GpuBackend } from '../backend/webgpu/gpu-backend.js';
import { DeviceFactoriser } from '../backend/webgpu/ldl/factoriser.js';
import type { Factoriser } from '../eigen/pencil.js';
import type { SliceRequest, Slices } from '../eigen/slice-types.js';
import { sliceSpectrum } from '../eigen/slicing.js';
import { diagonal } from '../sparse/csr.js';
import { hasCode } from '../support/error.js';

/** The search with the host's factors alone, and why. */
async function onHost(request: SliceRequest, reason: string): Promise<Slices> {
  return { ...(await sliceSpectrum(request)), advice: `The host's factor took over, because ${reason}.` };
}

/** For a request whose backend is WebGPU. Whatever the host's factors would make certain is so. */
export async function sliceOnDevice(request: SliceRequest): Promise<Slices> {
  const { pencil, backend, pacer } = request;
  if (diagonal(pencil.shifted(pencil.belowZero)).includes(0))
    return onHost(
      request,
      'a row has neither stiffness nor mass on the diagonal, as a constraint has, and needs pivoting',
    );
  const device = new DeviceFactoriser(backend as GpuBackend, await pencil.analysis(pacer), pencil.options.maxBytes);
  let passed = 0;
  let refusal: string | undefined;
  const factoriser: Factoriser = async (...parameters) => {
    try {
      const factorisation = refusal ? undefined : await device.factorise(...parameters);
      if (factorisation) passed++;
      return factorisation;
    } catch (error) {
      if (!hasCode(error, 'gpu-limit')) throw error;
      refusal = `the GPU refused its own (${error.message})`;
      return undefined;
    }
  };
  const found = await sliceSpectrum({ ...request, factoriser }).finally(() => device.dispose());
  if (passed > 0 && !found.certain) return onHost(request, "the device's, in f32, left the answer in doubt");
  const { hostFactors = 0 } = found;
  const share = passed > 0 ? ` at ${hostFactors} of ${hostFactors + passed} shifts` : '';
  const reason = refusal ?? "the device's, in f32 without pivoting, failed the test of its inertia";
  const advice = hostFactors > 0 ? `The host's factor took over${share}, because ${reason}.` : undefined;
  return { ...found, factorBackend: passed > 0 ? 'webgpu' : 'cpu', advice };
}
