// A caller's side of a frame loop.
import { afterAll, afterEach, beforeAll, expect } from 'vitest';
import { createDeviceSolver } from '../../src/gpu/index.js';
import { residualOf } from './check.js';
import { countingDevice } from './counting-device.js';

const [MAP_READ, COPY_SRC, COPY_DST, STORAGE] = [0x1, 0x4, 0x8, 0x80];

export const rounded = (numbers) => Float64Array.from(numbers, Math.fround);

/** A device for the tests of a suite, none of which may leave it with an error. */
export function frameLoop(options?) {
  const loop = {
    device: undefined,
    during: undefined,
    counts: undefined,
    solver: (A, settings?) => createDeviceSolver(loop.device, A, settings),

    buffer(numbers, usage = STORAGE | COPY_SRC | COPY_DST) {
      // Past the counts and their checks: a caller's buffer may be larger than a binding.
      const { createBuffer } = Object.getPrototypeOf(loop.device);
      const buffer = createBuffer.call(loop.device, { size: 4 * numbers.length, usage, mappedAtCreation: true });
      new Float32Array(buffer.getMappedRange()).set(numbers);
      buffer.unmap();
      return buffer;
    },

    frame(encode) {
      const encoder = loop.device.createCommandEncoder();
      encode(encoder);
      loop.device.queue.submit([encoder.finish()]);
    },

    async read(buffer, offset = 0, words = (buffer.size - offset) / 4) {
      const staging = loop.device.createBuffer({ size: 4 * words, usage: MAP_READ | COPY_DST });
      loop.frame((encoder) => encoder.copyBufferToBuffer(buffer, offset, staging, 0, 4 * words));
      await staging.mapAsync(MAP_READ);
      const floats = new Float32Array(staging.getMappedRange().slice(0));
      staging.destroy();
      return floats;
    },

    async report(buffer, offset = 0) {
      const floats = await loop.read(buffer, offset, 3);
      const [iterations, stop] = new Uint32Array(floats.buffer);
      return { iterations, stop, residual: floats[2] };
    },

    /** One frame: the report, x, and its residual as the host finds it for the matrix A. With `update`, A's values are new. */
    async solve(solver, A, b, { guess = new Float32Array(A.rows), update = false, ...limits } = {}) {
      const [x, report] = [loop.buffer(guess), loop.buffer([7, 7, 7])];
      loop.frame((encoder) => {
        if (update) solver.encodeUpdate(encoder, loop.buffer(A.values));
        solver.encodeSolve(encoder, { b: loop.buffer(b), x, report, ...limits });
      });
      const answer = Float64Array.from(await loop.read(x));
      const actual = residualOf({ ...A, values: rounded(A.values) }, answer, rounded(b));
      return { ...(await loop.report(report)), x: answer, actual };
    },

    /** As `solve`, for one that must reach `rtol` and say so truly. */
    async solved(solver, A, b, { rtol = 1e-5, maxIterations = 200, ...rest } = {}) {
      const result = await loop.solve(solver, A, b, { rtol, maxIterations, ...rest });
      const { stop, residual, actual, iterations } = result;
      expect(stop, `residual ${residual} after ${iterations} iterations`).toBe(0);
      expect(actual).toBeLessThanOrEqual(rtol);
      expect(Math.abs(residual - actual)).toBeLessThanOrEqual(1e-4 * actual + 1e-13);
      return result;
    },
  };
  const errors = [];
  beforeAll(async () => {
    Object.assign(loop, await countingDevice(options));
    loop.device.addEventListener('uncapturederror', ({ error }) => errors.push(error.message));
  });
  afterEach(() => expect(errors.splice(0)).toEqual([]));
  afterAll(() => loop.device.destroy());
  return Object.assign(loop, { errors });
}
