import { afterEach, expect, test } from 'vitest';
import { createCpuBackend } from '../../src/backend/cpu/cpu-backend.js';
import { helmholtz } from '../../src/gallery/helmholtz.js';
import { createSolver, solve } from '../../src/index.js';
import { nodeThreads } from '../../src/node/threads.js';
import { fromTriplets } from '../../src/sparse/build.js';
import { Heap } from '../../src/support/heap.js';
import { Pacer } from '../../src/support/pacer.js';
import { randomVector } from '../../src/support/random.js';
import { startThreads, stopThreads } from '../../src/support/team.js';
import { setThreadProvider } from '../../src/support/threads.js';
import { BOARD } from '../../src/support/worker.js';
import { distance, residualOf, times } from '../helpers/check.js';

const A = helmholtz(21);
const bs = [1, 2, 3].map((seed) => randomVector(A.rows, seed));
const threads = { started: 0 };

function counted(start) {
  setThreadProvider({
    cores: 4,
    start(source) {
      const thread = start(source);
      threads.started++;
      return thread;
    },
  });
}

afterEach(() => {
  stopThreads();
  threads.started = 0;
});

async function answers(options) {
  const solver = await createSolver(A, { method: 'deflated-cg', preconditioner: 'none', ...options });
  const results = [await solver.solve(bs[0]), ...(await solver.solveMany(bs))];
  solver.dispose();
  return results.map(({ x }) => x);
}

test('any number of threads gives the same x to the last bit', async () => {
  counted(nodeThreads.start);
  const alone = await answers({ threads: 1 });
  expect(threads.started).toBe(0);
  expect(residualOf(A, alone[3], bs[2])).toBeLessThanOrEqual(1e-8);
  startThreads(3);
  expect(await answers({ threads: 3 })).toEqual(alone);
  expect(threads.started).toBe(2);
});

test('a thread that is started sleeps between calls, and takes the parts that are free', async () => {
  let board = new Int32Array(0);
  counted((source) => {
    const thread = nodeThreads.start(source);
    return {
      ...thread,
      post(message) {
        board = message.board;
        thread.post(message);
      },
    };
  });
  startThreads(2);
  const solver = await createSolver(A, { method: 'minres', preconditioner: 'none', threads: 2 });
  await solver.solveMany(bs);
  const slot = BOARD.slots + 16;
  await expect.poll(() => Atomics.notify(board, slot), { timeout: 20_000 }).toBe(1);
  board[BOARD.claims] = 0;
  Atomics.store(board, slot, BOARD.invited);
  Atomics.notify(board, slot);
  await expect.poll(() => Atomics.load(board, slot), { timeout: 20_000 }).toBe(BOARD.free);
  expect(board[BOARD.claims]).toBeGreaterThan(1);
  expect(board[BOARD.failed]).toBe(0);
  solver.dispose();
});

/** y = Ax for a chain of 3×3 blocks, which is held by half, on a backend that lies above `offset` bytes of its memory. */
async function blockProduct(threads, offset = 0) {
  const n = 6000;
  const [i, j, values] = [[], [], []];
  for (let row = 0; row < n; row++) {
    const node = row - (row % 3);
    for (let column = Math.max(0, node - 12); column < Math.min(n, node + 15); column++) {
      i.push(row);
      j.push(column);
      values.push(Math.sin(row * column));
    }
  }
  const B = fromTriplets({ rows: n, cols: n, i, j, values });
  const backend = createCpuBackend(n, threads);
  backend.basis(Math.ceil(offset / (8 * n)));
  const operator = await backend.matrix(B, { symmetric: true }, new Pacer());
  const space = backend.workspace(1);
  const [x, y, given] = [space.vector(), space.vector(), randomVector(n, 1)];
  space.write(x, [given]);
  return async () => {
    operator.apply(x, y);
    const [product] = await space.read(y);
    expect(distance(product, times(B, given))).toBeLessThan(1e-14);
    return product;
  };
}

test('the same threads serve several memories in turn, also above 2 GiB, and no bit depends on them', async () => {
  counted(nodeThreads.start);
  startThreads(4);
  const [alone, ...shared] = [await blockProduct(1), await blockProduct(4), await blockProduct(3, 2 ** 31)];
  const expected = await alone();
  for (let round = 0; round < 20; round++) {
    for (const product of shared) expect((await product()).every((value, i) => value === expected[i])).toBe(true);
  }
  expect(threads.started).toBe(3);
});

test('a released memory serves the next heap that it suits, zeroed', () => {
  const [small, large] = [Heap.borrow(0), Heap.borrow()];
  large.f64(large.allocate(2 ** 25), 8).fill(1);
  small.release();
  large.release();
  const next = Heap.borrow(2 ** 25);
  expect(next.arena).toBe(large.arena);
  expect(next.f64(next.allocate(64), 8)).toEqual(new Float64Array(8));
});

test('where threads cannot be started, the caller does their share', async () => {
  counted(() => {
    throw new Error('forbidden');
  });
  startThreads(4);
  const { x } = await solve(A, bs[0], { method: 'gmres', preconditioner: 'ilu0', restart: 200, threads: 4 });
  expect(residualOf(A, x, bs[0])).toBeLessThanOrEqual(1e-8);
});

test('work left on a disposed backend cannot reach the next owner of its memory', async () => {
  const old = createCpuBackend(8).workspace(1);
  const stale = old.vector();
  old.backend.dispose();
  const space = createCpuBackend(8).workspace(1);
  const x = space.vector();
  space.write(x, [randomVector(8, 1)]);
  old.combine(stale);
  old.dispose();
  expect(() => old.write(stale, [])).toThrow('disposed');
  expect(await space.read(x)).toEqual([randomVector(8, 1)]);
});

test('threads are started as work repays them, up to the cores and beyond eight', async () => {
  const idle = { post() {}, end() {} };
  setThreadProvider({ cores: 32, start: () => ++threads.started && idle });
  startThreads(undefined, 10);
  expect(threads.started).toBe(0);
  startThreads(undefined, 500);
  expect(threads.started).toBe(10);
  startThreads(undefined, 1e6);
  expect(threads.started).toBe(31);
  const { x } = await solve(A, bs[0], { preconditioner: 'ldl', threads: 32 });
  expect(x).toEqual((await solve(A, bs[0], { preconditioner: 'ldl', threads: 1 })).x);
  expect(residualOf(A, x, bs[0])).toBeLessThanOrEqual(1e-8);
});
