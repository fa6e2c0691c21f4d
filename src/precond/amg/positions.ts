// Recovers the positions of a solid's nodes from its stiffness, but for a factor and an offset. The L of energies.ts
// vanishes only on an x whose gradient is a multiple of the identity, which is the true positions. On the rest it is
// within a small factor of G. So a fixed iteration for Lx = 0, with multigrid for G, leaves just those of a random x.
import { createCpuBackend } from '../../backend/cpu/cpu-backend.js';
import { axpy, dot, scale as scaleBy } from '../../dense/vector.js';
import { type CsrMatrix, diagonal, multiply } from '../../sparse/csr.js';
import type { Coordinates } from '../../sparse/geometry.js';
import { multiplyBy } from '../../sparse/scaling.js';
import { hasCode } from '../../support/error.js';
import { randomVector } from '../../support/random.js';
import { toEnergies } from './energies.js';
import { type Finest, finestOf } from './finest.js';
import { HostAlgebra } from './host/algebra.js';
import { HostMultigrid } from './host/multigrid.js';
import { type HeapMatrix, type Limits, Workshop } from './host/workshop.js';
import { fullNodes, translations } from './nodes.js';

/** Polyak's iteration damps the eigenvalues of G⁻¹L between these. None is above the second. */
const [LOW, HIGH] = [0.06, 2];
const STEP = 4 / (Math.sqrt(HIGH) + Math.sqrt(LOW)) ** 2;
const MOMENTUM = (STEP * (HIGH - LOW)) ** 2 / 16;
const STEPS = 16;
/** The start is smoothed by so many cycles. Positions are a large part of a smooth field, and a tiny one of noise. */
const SMOOTHINGS = 2;
/** An x with more of its energy in G left in L is no solid's positions. A wave keeps about half. */
const MOST_STRAIN = 0.25;

/** The x, y and z of each node. */
type Axes = Float64Array[];
type Operation = (X: Axes) => Promise<Axes>;

function productWith(workshop: Workshop, L: HeapMatrix): Operation {
  const [from, to] = [workshop.allocate(3 * L.rows), workshop.allocate(3 * L.rows)];
  const Y = [0, 1, 2].map(() => new Float64Array(L.rows));
  return async (X) => {
    const [u, v] = [from, to].map((address) => workshop.heap.f32(address, 3 * L.rows));
    for (const [d, x] of X.entries()) for (let i = 0; i < x.length; i++) u[3 * i + d] = x[i];
    await workshop.overRows(workshop.kernels.multiply, L.rows, L.work, L.record, from, to);
    for (const [d, y] of Y.entries()) for (let i = 0; i < y.length; i++) y[i] = v[3 * i + d];
    return Y;
  };
}

/** For each node, the first one of the body that it belongs to. */
function bodiesOf({ rows, rowPtr, colIdx, values }: CsrMatrix): Int32Array {
  const bodies = new Int32Array(rows).fill(-1);
  for (let first = 0; first < rows; first++) {
    if (bodies[first] >= 0) continue;
    bodies[first] = first;
    for (const open = [first]; open.length > 0; ) {
      const i = open.pop() as number;
      for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
        if (values[p] === 0 || bodies[colIdx[p]] >= 0) continue;
        bodies[colIdx[p]] = first;
        open.push(colIdx[p]);
      }
    }
  }
  return bodies;
}

/** Takes each body's weighted mean out of a vector. An offset would grow until f32 lost the differences. */
function centring(bodies: Int32Array, weights: Float64Array) {
  const [totals, sums] = [new Float64Array(bodies.length), new Float64Array(bodies.length)];
  for (let i = 0; i < bodies.length; i++) totals[bodies[i]] += weights[i];
  return (x: Float64Array) => {
    sums.fill(0);
    for (let i = 0; i < x.length; i++) sums[bodies[i]] += weights[i] * x[i];
    for (let i = 0; i < x.length; i++) x[i] -= sums[bodies[i]] / totals[bodies[i]];
    return x;
  };
}

/** Lends `work` about G⁻¹, as one cycle. That overwrites what it is given. */
async function withCycle(G: CsrMatrix, limits: Limits, work: (cycle: Operation) => Promise<Axes>) {
  const [scale, nodes] = [diagonal(G).map((d) => Math.abs(d) ** -0.5), fullNodes(G.rows, 1)];
  const scaled = (X: Axes) => X.slice(0, 3).map((x) => multiplyBy(scale, x));
  const multigrid = await HostMultigrid.create(
    finestOf(G, scale, { nodes, pattern: G }, () => translations(nodes)),
    [],
    limits,
  );
  const backend = createCpuBackend(G.rows, limits.threads);
  try {
    const T = await multigrid.on({ backend, definite: 'required', pacer: limits.pacer });
    const space = backend.workspace(backend.width);
    const [r, z] = [space.vector(), space.vector()];
    return await work(async (R) => {
      space.write(r, scaled(R));
      await T.apply(r, z);
      await limits.pacer.breathe();
      return scaled(await space.read(z));
    });
  } finally {
    multigrid.dispose();
    backend.dispose();
  }
}

async function nullVector(L: Operation, G: CsrMatrix, cycle: Operation): Promise<Axes> {
  const weights = diagonal(G);
  const centred = centring(bodiesOf(G), weights);
  let X = [0, 1, 2].map((seed) => centred(randomVector(G.rows, seed, -1, 1)));
  for (let k = 0; k < SMOOTHINGS; k++) X = (await cycle(X.map((x) => multiplyBy(weights, x)))).map(centred);
  const moves = X.map(() => new Float64Array(G.rows));
  for (let step = 0; step < STEPS; step++) {
    for (const [d, z] of (await cycle(await L(X))).entries()) {
      axpy(-STEP, centred(z), scaleBy(MOMENTUM, moves[d]));
      axpy(1, moves[d], X[d]);
    }
  }
  return X;
}

async function positionsFrom(workshop: Workshop, K: HeapMatrix, limits: Limits) {
  const G = await toEnergies(K, limits.pacer);
  const L = productWith(workshop, K);
  const X = await withCycle(G, limits, (cycle) => nullVector(L, G, cycle));
  const energy = (Y: Axes) => Y.reduce((sum, y, d) => sum + dot(X[d], y), 0);
  return Math.abs(energy(await L(X))) < MOST_STRAIN * energy(X.map((x) => multiply(G, x))) ? X : undefined;
}

/** The coordinates of the rows, if A is the stiffness of a solid with three rows a node. */
export async function recoverCoordinates(finest: Finest, limits: Limits): Promise<Coordinates | undefined> {
  const { A, scale, nodes } = finest;
  if (nodes.size !== 3) return undefined;
  // The blocks' transposes mean something only while the rows share one scale.
  const mean = Math.exp(scale.reduce((sum, s) => sum + Math.log(s), 0) / scale.length);
  const X = await Workshop.lend(limits, async (workshop) => {
    const source = { ...finest, scale: new Float64Array(A.rows).fill(mean) };
    const K = await new HostAlgebra(workshop).gather(source);
    return positionsFrom(workshop, K, limits);
  }).catch((error) => {
    if (!hasCode(error, 'zero-pivot', 'too-large')) throw error;
    return undefined;
  });
  if (!X) return undefined;
  const [x, y, z] = X.map((axis) => new Float64Array(A.rows).map((_, i) => axis[Math.floor(nodes.places[i] / 3)]));
  return { x, y, z, direction: nodes.places.map((place) => 1 + (place % 3)) };
}
