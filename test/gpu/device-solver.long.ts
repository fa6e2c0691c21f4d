import { beforeAll, describe, expect, test, vi } from 'vitest';
import type { DeviceSolver } from '../../src/gpu/index.js';
import { solve } from '../../src/index.js';
import { randomVector } from '../../src/support/random.js';
import { distance, times } from '../helpers/check.js';
import { countingDevice } from '../helpers/counting-device.js';
import { frameLoop, rounded } from '../helpers/frame.js';
import { freeGrid, grid, mapEntries, ones, saddlePoint, scaled } from '../helpers/problems.js';

const loop = frameLoop();
const A = grid(10, 0);
const n = A.rows;
const b = rounded(randomVector(n, 1, -1, 1));
const guess = rounded(randomVector(n, 2, -1, 1));
let solver: DeviceSolver;

beforeAll(async () => {
  solver = await loop.solver(A);
});

describe('a solve', () => {
  test.each([1e-2, 1e-4, 1e-6])('reaches %s in the iterations that the CPU takes', async (rtol) => {
    const { x, iterations } = await loop.solved(solver, A, b, { rtol });
    const reference = await solve(A, b, { method: 'cg', preconditioner: 'jacobi', backend: 'cpu', rtol });
    expect(Math.abs(iterations - reference.iterations)).toBeLessThanOrEqual(2);
    expect(distance(x, reference.x)).toBeLessThan(10 * rtol);
  });

  test('stops at its limit with the last iterate, though the residual has risen', async () => {
    const { x, actual, ...report } = await loop.solve(solver, A, ones(n), { maxIterations: 1 });
    // The first step along b has the length bᵀb / bᵀAb, and only the 40 links to the boundary add to bᵀAb.
    expect(distance(x, ones(n).fill(n / 40))).toBeLessThan(1e-6);
    expect(actual).toBeGreaterThan(1);
    expect(report).toEqual({ iterations: 1, stop: 1, residual: expect.closeTo(actual, 5) });
  });

  test('stops at the limit of precision', async () => {
    const { iterations, stop, residual, actual } = await loop.solve(solver, A, b, { rtol: 0, maxIterations: 200 });
    expect([stop, iterations < 60, actual < 2e-7]).toEqual([1, true, true]);
    expect(residual / actual).toBeCloseTo(1, 3);
  });

  test('with no iterations only reports', async () => {
    const { x, actual, ...report } = await loop.solve(solver, A, b, { guess, maxIterations: 0 });
    expect(x).toEqual(guess);
    expect(report).toEqual({ iterations: 0, stop: 1, residual: expect.closeTo(actual, 4) });
  });

  test('gives zero for a zero b, and leaves an exact guess', async () => {
    const zeros = new Float64Array(n);
    const atOnce = { iterations: 0, stop: 0, residual: 0 };
    expect(await loop.solve(solver, A, zeros, { guess })).toMatchObject({ ...atOnce, x: zeros });
    const x = guess.map((value) => Math.round(100 * value) + 0);
    expect(await loop.solve(solver, A, times(A, x), { guess: x, rtol: 0 })).toMatchObject({ ...atOnce, x });
  });

  test('gains from a good guess, and drops a useless one', async () => {
    const cold = await loop.solved(solver, A, b);
    const { x } = await loop.solved(solver, A, b, { rtol: 1e-3 });
    expect((await loop.solved(solver, A, b, { guess: x })).iterations).toBeLessThan(0.7 * cold.iterations);
    expect((await loop.solved(solver, A, b, { guess: guess.map((value) => 1e20 * value) })).x).toEqual(cold.x);
  });

  test.each([1e-28, 1e30])('takes a b of size %s', async (size) => {
    await loop.solved(
      solver,
      A,
      b.map((value) => size * value),
    );
  });

  test.each([NaN, Infinity])('breaks down on %s anywhere, keeps the guess, and recovers', async (wild) => {
    const spoilt = (vector) => vector.with(17, wild);
    const broken = { iterations: 0, stop: 2, residual: NaN };
    expect(await loop.solve(solver, A, spoilt(b), { guess })).toMatchObject({ ...broken, x: guess });
    expect(await loop.solve(solver, A, b, { guess: spoilt(guess) })).toMatchObject({ ...broken, x: spoilt(guess) });
    const matrix = { ...A, values: spoilt(A.values) };
    expect(await loop.solve(solver, matrix, b, { guess, update: true })).toMatchObject({ ...broken, x: guess });
    await loop.solved(solver, A, b, { update: true });
  });

  test('breaks down where x would leave the range of f32', async () => {
    const result = await loop.solve(solver, scaled(A, 1e-20), ones(n).fill(1e30), { guess, update: true });
    expect(result).toMatchObject({ stop: 2, x: guess });
  });
});

describe('new values', () => {
  test.each([1e-25, -3, 1e25])('may be %s times the first', async (factor) => {
    await loop.solved(solver, scaled(A, factor), b, { guess, update: true });
  });

  test('may scale the rows, at little cost', async () => {
    const { iterations } = await loop.solved(solver, A, b, { update: true });
    const pinned = mapEntries(A, (i, j, value) => (i === j && i % 17 === 0 ? 1e24 : value));
    expect((await loop.solved(solver, pinned, b, { update: true })).iterations).toBeLessThanOrEqual(iterations + 10);
  });

  test('come in the order of the caller’s entries, with their duplicates', async () => {
    // Each row backwards, with its last entry in two halves.
    const rows = Array.from({ length: n }, (_, i) => {
      const places = Array.from({ length: A.rowPtr[i + 1] - A.rowPtr[i] }, (_, k) => A.rowPtr[i + 1] - 1 - k);
      return [...places.map((p, k) => [p, k === 0 ? 0.5 : 1]), [places[0], 0.5]];
    });
    const shuffled = ({ values }) => ({
      ...A,
      rowPtr: A.rowPtr.map((p, i) => p + i),
      colIdx: Int32Array.from(rows.flat(), ([p]) => A.colIdx[p]),
      values: Float64Array.from(rows.flat(), ([p, share]) => share * values[p]),
    });
    const other = shuffled(mapEntries(A, (i, j, value) => value * (1 + (i % 3)) * (1 + (j % 3))));
    await loop.solved(await loop.solver(shuffled(A)), other, b, { update: true });
  });
});

describe('a singular pressure matrix', () => {
  const { A: P } = freeGrid([10, 10]);
  const flow = times(P, guess);

  test('is solved where b is consistent', async () => {
    await loop.solved(await loop.solver(P), P, flow);
  });

  test.each(['cg', 'minres'])('does not make %s diverge where b is nearly so', async (method) => {
    const nearly = flow.map((value) => value + 1e-4);
    const { stop, actual } = await loop.solve(await loop.solver(P, { method }), P, nearly, {
      rtol: 1e-7,
      maxIterations: 150,
    });
    expect(stop).not.toBe(0);
    expect(actual).toBeLessThan(1e-3);
  });
});

describe('a frame', () => {
  /** One buffer that holds b, x, the report and the values, each at a legal offset. */
  function packed(matrix) {
    const [atB, atX, atReport, atValues] = [256, 768, 1280, 1536];
    const numbers = new Float32Array(atValues / 4 + matrix.values.length + 1).fill(-5);
    numbers.set(b, atB / 4);
    numbers.fill(0, atX / 4, atX / 4 + n);
    numbers.set(matrix.values, atValues / 4);
    const buffer = loop.buffer(numbers);
    const [ofB, x, report, values] = [atB, atX, atReport, atValues].map((offset) => ({ buffer, offset }));
    return { numbers, buffer, values, solve: { b: ofB, x, report } };
  }

  test('holds several solves, each with its own values, buffers and limits', async () => {
    const cases = [
      [A, { rtol: 1e-2, maxIterations: 50 }],
      [scaled(A, 3), { rtol: 1e-6, maxIterations: 50 }],
      [grid(10, -1), { rtol: 1e-6, maxIterations: 3 }],
    ].map(([matrix, limits]) => ({ matrix, limits, ...packed(matrix) }));
    loop.frame((encoder) => {
      for (const { values, solve, limits } of cases) {
        solver.encodeUpdate(encoder, values);
        solver.encodeSolve(encoder, { ...solve, ...limits });
      }
    });
    for (const { matrix, limits, numbers, buffer, solve } of cases) {
      const { x, actual: _, ...report } = await loop.solve(solver, matrix, b, { update: true, ...limits });
      expect(await loop.report(buffer, solve.report.offset)).toEqual(report);
      const after = await loop.read(buffer);
      numbers.set(x, solve.x.offset / 4);
      for (const words of [numbers, after]) words.fill(0, solve.report.offset / 4, solve.report.offset / 4 + 3);
      expect(after).toEqual(numbers);
    }
  });

  test('leaves no trace if it is dropped, and does its work when it is submitted', async () => {
    const expected = await loop.solved(solver, A, b, { update: true });
    const [x, other] = [loop.buffer(new Float32Array(n)), packed(scaled(A, 7))];
    const [kept, dropped] = [0, 1].map(() => loop.device.createCommandEncoder());
    solver.encodeSolve(kept, { b: loop.buffer(b), x, rtol: 1e-5 });
    solver.encodeUpdate(dropped, other.values);
    solver.encodeSolve(dropped, { ...other.solve, rtol: 0.5 });
    loop.device.queue.submit([kept.finish()]);
    expect(Float64Array.from(await loop.read(x))).toEqual(expected.x);
  });

  test('makes nothing, and does nothing but add a pass for each call', async () => {
    const { values, solve } = packed(A);
    const encode = (limits) => {
      const encoder = loop.device.createCommandEncoder();
      const nothing = [solver.encodeUpdate(encoder, values), solver.encodeSolve(encoder, { ...solve, ...limits })];
      expect(nothing).toEqual([undefined, undefined]);
    };
    encode({});
    const writes = vi.spyOn(loop.device.queue, 'writeBuffer');
    const { dispatches, ...others } = await loop.during(async () => {
      for (const rtol of [0.3, 1e-7]) encode({ rtol, maxIterations: 10 });
      await new Promise(setImmediate);
    });
    expect(Object.values(others).filter(Boolean)).toEqual([]);
    expect(writes).not.toHaveBeenCalled();
    expect(dispatches).toBeGreaterThan(100);
    writes.mockRestore();
  });

  test('judges by the very tolerance that it was given', async () => {
    const limits = { guess, maxIterations: 0, update: true };
    const { residual } = await loop.solve(solver, A, b, limits);
    const stops = [];
    for (const rtol of [residual * (1 - 1e-12), residual])
      stops.push((await loop.solve(solver, A, b, { ...limits, rtol })).stop);
    expect(stops).toEqual([1, 0]);
  });
});

describe('the caller’s operators', () => {
  /** y[i] = `formula`, over x. */
  function operator(formula) {
    const code = `
      @group(0) @binding(0) var<storage> x: array<f32>;
      @group(0) @binding(1) var<storage, read_write> y: array<f32>;
      fn at(i: u32, exists: bool) -> f32 { return select(0.0, x[i], exists); }
      @compute @workgroup_size(${n}) fn main(@builtin(local_invocation_index) i: u32) { y[i] = ${formula}; }`;
    const { device } = loop;
    const pipeline = device.createComputePipeline({
      layout: 'auto',
      compute: { module: device.createShaderModule({ code }) },
    });
    let group: GPUBindGroup;
    return {
      record(encoder, ...buffers) {
        const entries = buffers.map((buffer, binding) => ({ binding, resource: { buffer } }));
        group ??= device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries });
        const pass = encoder.beginComputePass();
        pass.setPipeline(pipeline);
        pass.setBindGroup(0, group);
        pass.dispatchWorkgroups(1);
        pass.end();
      },
    };
  }
  const NEIGHBOURS = 'at(i - 1, i % 10 > 0) + at(i + 1, i % 10 < 9) + at(i - 10, i > 9) + at(i + 10, i < 90)';
  const product = () => ({ rows: n, ...operator(`4e3 * x[i] - 1e3 * (${NEIGHBOURS})`) });
  const K = scaled(A, 1e3);

  test('stand for A and for its preconditioner', async () => {
    const plain = await loop.solve(await loop.solver(product()), K, b, { rtol: 1e-5 });
    expect([plain.stop, plain.actual < 1e-5]).toEqual([0, true]);
    for (const matrix of [product(), K]) {
      const preconditioned = await loop.solver(matrix, { preconditioner: operator(`4 * x[i] + ${NEIGHBOURS}`) });
      const { stop, actual, iterations } = await loop.solve(preconditioned, K, b, { rtol: 1e-5 });
      expect([stop, actual < 1e-5, iterations < 0.7 * plain.iterations]).toEqual([0, true, true]);
    }
  });

  test('have no entries to update or to precondition from', async () => {
    const recorded = await loop.solver(product());
    expect(() => loop.frame((encoder) => recorded.encodeUpdate(encoder, loop.buffer(b)))).toThrow(/no values/);
    await expect(loop.solver(product(), { preconditioner: 'jacobi' })).rejects.toThrow(/needs the entries/);
  });
});

describe('a wrong argument', () => {
  const refusal = (code, words) =>
    expect.objectContaining({ name: 'SolverError', code, message: expect.stringMatching(words) });

  test.each([
    [() => ({ b: loop.buffer(b.slice(1)) }), 'invalid-vector', /b needs 400 bytes .* has 396/],
    [() => ({ x: { buffer: loop.buffer(b), offset: 256 } }), 'invalid-vector', /x needs 400 bytes .* has 144/],
    [() => ({ x: { buffer: loop.buffer(ones(200)), offset: 4 } }), 'invalid-vector', /multiple of 256/],
    [() => ({ report: loop.buffer([0, 0]) }), 'invalid-vector', /report needs 12 bytes/],
    [() => ({ b: loop.buffer(b, 0x8) }), 'invalid-vector', /STORAGE/],
    [() => ({ b: Float32Array.from(b) }), 'invalid-vector', /b must be a GPUBuffer/],
    [() => ({ x: undefined }), 'invalid-vector', /x must be a GPUBuffer/],
    [({ b }) => ({ x: b }), 'invalid-vector', /x overlaps b/],
    [() => ({ rtol: NaN }), 'invalid-option', /rtol/],
    [() => ({ maxIterations: Infinity }), 'invalid-option', /maxIterations/],
    [() => ({ tol: 1 }), 'invalid-option', /Unknown option "tol"/],
  ])('is refused at the call, before anything is encoded: %#', async (change, code, words) => {
    const sound = { b: loop.buffer(b), x: loop.buffer(guess) };
    const { dispatches } = await loop.during(() =>
      loop.frame((encoder) =>
        expect(() => solver.encodeSolve(encoder, { ...sound, ...change(sound) })).toThrow(refusal(code, words)),
      ),
    );
    expect(dispatches).toBe(0);
  });

  test('may be too few values, or a buffer of another device', async () => {
    const { device } = await countingDevice();
    const foreign = device.createBuffer({ size: 4096, usage: 0x80 });
    loop.frame((encoder) => {
      expect(() => solver.encodeUpdate(encoder, loop.buffer(b))).toThrow(
        refusal('invalid-matrix', /values needs 1840/),
      );
      expect(() => solver.encodeUpdate(encoder, foreign)).toThrow(refusal('invalid-matrix', /solver's device/));
      expect(() => solver.encodeSolve({}, {})).toThrow(refusal('invalid-option', /GPUCommandEncoder/));
    });
    expect(loop.errors.splice(0)).toHaveLength(1);
    device.destroy();
  });

  test.each([
    [grid(4, 0, 0.5), {}, 'not-symmetric'],
    [scaled(A, 1e39), {}, 'invalid-matrix'],
    [[[1]], {}, 'invalid-matrix'],
    [A, { method: 'gmres' }, 'invalid-option'],
    [A, { preconditioner: 'ilu0' }, 'invalid-option'],
    [saddlePoint(8, 2), { preconditioner: 'ldl' }, 'zero-pivot'],
  ])('is refused at creation, and no buffer is left: %#', async (matrix, options, code) => {
    const { alive } = await loop.during(() => expect(loop.solver(matrix, options)).rejects.toMatchObject({ code }));
    expect(alive).toBe(0);
  });

  test('may be a solver that has been disposed, and has freed its buffers', async () => {
    const { alive } = await loop.during(async () => {
      const gone = await loop.solver(A);
      gone.dispose();
      expect(() => loop.frame((encoder) => gone.encodeSolve(encoder, {}))).toThrow(refusal('disposed', /disposed/));
    });
    expect(alive).toBe(0);
  });
});
