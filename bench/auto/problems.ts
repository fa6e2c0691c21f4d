// The problems on which `auto` is fitted and judged. Within each kind they go to the two halves in turn.
import { Cloth } from '../../examples/cloth-model.mjs';
import { atFarCorner, type BrakeOptions, brake } from '../../src/gallery/brake.js';
import { helmholtz } from '../../src/gallery/helmholtz.js';
import { type Coordinates, fromTriplets } from '../../src/index.js';
import { add, type CsrMatrix, identity } from '../../src/sparse/csr.js';
import { randomSides } from '../cpu/systems.js';
import { heatStep } from '../factor/problems.js';
import { corpusShifts, loadCorpusSystem, loadModel } from '../models.js';
import { laplacian, loadProblem } from '../problems.js';
import { gradedMesh, linearElements } from './graded.js';

export interface Problem {
  A: CsrMatrix;
  B: Float64Array[];
  coordinates?: Coordinates;
}

/** Problems with their names. One that is absent from the data has only that. */
export type Problems = AsyncIterable<[string, Problem | undefined]>;

type Parts = Partial<Problem> | undefined;
type Maker = () => Parts | Promise<Parts>;

const stored = (name: string) => async () => ({ A: await loadProblem(name) });
const fromCorpus = (name: string) => async () =>
  corpusShifts().has(name) ? loadCorpusSystem(name).then(({ A, b }) => ({ A, B: [b] })) : undefined;
const model = (name: string) => () =>
  loadModel(name).then((found) => found && { A: found.shifted(), coordinates: found.coordinates });

const grid = (sides: number[], shift: number) => () => {
  const L = laplacian(sides);
  return { A: add(1, L, -shift, identity(L.rows)) };
};

const disc = (size: number, options?: BrakeOptions) => () => {
  const { model } = brake(size, options);
  return { A: atFarCorner(model), coordinates: model.coordinates };
};

const cloth = (m: number) => () => {
  const sheet = new Cloth(m);
  return { A: fromTriplets({ ...sheet.pattern, values: sheet.system().values }) };
};

const diffusion =
  (shift: number, ...mesh: Parameters<typeof gradedMesh>) =>
  () => ({ A: linearElements(gradedMesh(...mesh), 'diffusion', shift).A });
const elastic =
  (shift: number, ...mesh: Parameters<typeof gradedMesh>) =>
  () =>
    linearElements(gradedMesh(...mesh), 'elasticity', shift);

const bare = (make: Maker) => async () => ({ ...(await make()), coordinates: undefined });
const many = (make: Maker) => async () => {
  const parts = await make();
  return parts?.A && { ...parts, B: randomSides(parts.A.rows, 32) };
};

const KINDS: Record<string, Maker>[] = [
  Object.fromEntries(['gun', 'bcsstk25', 's3rmt3m3', 'cube16'].map((name) => [name, fromCorpus(name)])),
  Object.fromEntries(['stokes64', 'acopf2000', 'cont201', 'cvxqp3'].map((name) => [name, fromCorpus(name)])),
  Object.fromEntries(
    ['SiH4', 'benzene', 'Si10H16', 'rail_5177', 'bratu3d', 'meg4'].map((name) => [name, stored(name)]),
  ),
  {
    '150² grid': grid([150, 150], 0),
    '200² grid, shifted': grid([200, 200], 0.006),
    '400² grid, shifted': grid([400, 400], 0.001),
    '500² grid': grid([500, 500], 0),
    'heat step, 300²': () => ({ A: heatStep(300, 300) }),
    'heat step, 120²': () => ({ A: heatStep(120, 120) }),
  },
  {
    'helmholtz:20': () => ({ A: helmholtz(20) }),
    'helmholtz:28': () => ({ A: helmholtz(28) }),
    'helmholtz:48': () => ({ A: helmholtz(48) }),
    '56³ grid': grid([56, 56, 56], 0),
    '30³ grid, short waves': grid([30, 30, 30], 0.9),
    '26³ grid, short waves': grid([26, 26, 26], 1.5),
    '100×100×6 grid, shifted': grid([100, 100, 6], 0.22),
    '200×16×16 grid, shifted': grid([200, 16, 16], 0.09),
  },
  {
    'triangles, graded to a point': diffusion(100, 2, (x, y) => 1e-4 + 0.04 * Math.hypot(x - 0.5, y - 0.5)),
    'triangles, graded to a side': diffusion(0, 2, (x) => 4e-4 + 0.15 * x),
    'tetrahedra, graded to a face': diffusion(0, 3, (x) => 0.015 + 0.8 * x),
    'tetrahedra, graded to an edge': diffusion(50, 3, (x, y) => 0.003 + 0.35 * Math.hypot(x, y)),
    'elastic sheet, graded': bare(elastic(50, 2, (x, y) => 2e-4 + 0.04 * Math.hypot(x, y))),
    'elastic block, graded': bare(elastic(10, 3, (x) => 0.025 + 0.8 * x)),
  },
  {
    'elastic cube, coordinates': elastic(10, 3, () => 0.06),
    'elastic block, graded, coordinates': elastic(0, 3, (x, y, z) => 0.02 + 0.1 * Math.hypot(x, y, z)),
    'brake:20': bare(disc(20)),
    'brake:16, coordinates': disc(16),
    'thin disc, coordinates': disc(14, { thickness: 0.002 }),
    'thin disc': bare(disc(18, { thickness: 0.002 })),
    'block-14, coordinates': model('block-14'),
    'disc-9, coordinates': model('disc-9'),
    'disc-14': bare(model('disc-14')),
    'elastic cube': bare(elastic(20, 3, () => 0.05)),
    'disc-6': bare(model('disc-6')),
    'brake:24': bare(disc(24)),
    'disc-3.9, coordinates': model('disc-3.9'),
  },
  { 'cloth, 60²': cloth(60), 'cloth, 150²': cloth(150) },
  {
    'benzene, 32 sides': many(stored('benzene')),
    'SiH4, 32 sides': many(stored('SiH4')),
    'helmholtz:36, 32 sides': many(() => ({ A: helmholtz(36) })),
    '32³ grid, 32 sides': many(grid([32, 32, 32], 0)),
    'cloth, 100², 32 sides': many(cloth(100)),
    '250² grid, shifted, 32 sides': many(grid([250, 250], 0.003)),
    'elastic cube, coordinates, 32 sides': many(elastic(10, 3, () => 0.08)),
    'brake:14, coordinates, 32 sides': many(disc(14)),
  },
];

export async function* problemsOf(half: 'fitted' | 'held out'): Problems {
  for (const kind of KINDS) {
    for (const [name, make] of Object.entries(kind).filter((_, k) => k % 2 === (half === 'fitted' ? 0 : 1))) {
      const { A, B, coordinates } = (await make()) ?? {};
      yield [name, A && { A, B: B ?? randomSides(A.rows, 1), coordinates }];
    }
  }
}
