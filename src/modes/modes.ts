import { indefiniteMass } from '../eigen/basis.js';
import { isDefiniteWith, SEMIDEFINITE } from '../eigen/mass.js';
import { byValue } from '../eigen/pair.js';
import type { Pencil } from '../eigen/pencil.js';
import type { SliceRequest, Slices } from '../eigen/slice-types.js';
import { sliceSpectrum } from '../eigen/slicing.js';
import { Devices } from '../solver/devices.js';
import { checkOptions, invalidOption, numberThat, RULES, type Rule } from '../solver/options.js';
import { asSymmetric } from '../sparse/as-symmetric.js';
import { type CsrMatrix, diagonal } from '../sparse/csr.js';
import { type MatrixInput, toCsr } from '../sparse/foreign.js';
import { checkGeometry, type Geometry } from '../sparse/geometry.js';
import { checkMatrix, invalidMatrix, isArrayLike } from '../sparse/validate.js';
import { hasCode, SolverError } from '../support/error.js';
import { LEAST_VECTORS } from '../support/heuristics.js';
import { defaultMemoryBudget, guarded } from '../support/memory.js';
import { Pacer } from '../support/pacer.js';
import { option } from '../support/wording.js';
import { certaintyInWords } from './message.js';
import { createPencil, onBestBackend, SHARED_RULES, sliceByMultigrid, withFixedSign } from './shared.js';
import type { Modes, ModesOptions } from './types.js';

function isBand(value: unknown): boolean {
  if (!isArrayLike(value) || value.length !== 2) return false;
  const [low, high] = value as unknown as number[];
  return Number.isFinite(low) && Number.isFinite(high) && low >= 0 && low <= high && high < 1e100;
}

const MODES_RULES = {
  count: numberThat('a whole number, 1 or more', (value) => Number.isInteger(value) && value >= 1),
  hz: ['[low, high], two finite frequencies with 0 ≤ low ≤ high', isBand, 'two finite frequencies with 0 ≤ low ≤ high'],
  coordinates: ['{ x, y, z, direction }', (value) => typeof value === 'object'],
  nearNullSpace: ['an array of vectors', Array.isArray],
  threads: RULES.solver.threads,
  ...SHARED_RULES,
} satisfies Record<keyof ModesOptions, Rule>;

const eigenvalueAt = (hz: number) => (2 * Math.PI * hz) ** 2;
const hzOf = (value: number) => Math.sqrt(Math.max(0, value)) / (2 * Math.PI);

const checkSymmetric = (input: unknown, name: string) => asSymmetric(checkMatrix(toCsr(input, name), name), name);

function checkMass(input: unknown, n: number): CsrMatrix {
  const M = checkSymmetric(input, 'M');
  if (M.rows !== n) throw invalidMatrix(`M has ${M.rows} rows, but K has ${n}.`);
  const masses = diagonal(M);
  for (let i = 0; i < n; i++) {
    if (masses[i] < 0) throw indefiniteMass(`M[${i}, ${i}] is ${masses[i]} (indices from 0)`);
    if (masses[i] === 0 && M.values.subarray(M.rowPtr[i], M.rowPtr[i + 1]).some((value) => value !== 0)) {
      throw indefiniteMass(`row ${i} has entries beside a zero on the diagonal (indices from 0)`);
    }
  }
  if (n > 0 && masses.every((mass) => mass === 0)) throw invalidMatrix('M is zero, so there are no modes.');
  return M;
}

/** The natural frequencies and mode shapes of Kx = λMx, for a symmetric K and a positive semidefinite M. */
export function modes(K: MatrixInput, M: MatrixInput, options: ModesOptions): Promise<Modes> {
  return guarded(checkAndFind)(K, M, options);
}

async function checkAndFind(K: MatrixInput, M: MatrixInput, given: ModesOptions): Promise<Modes> {
  const options = { rtol: 1e-8, memoryBudget: defaultMemoryBudget(), ...checkOptions(given, MODES_RULES) };
  const { count, hz, memoryBudget } = options;
  if (count === undefined && !hz) throw invalidOption('Say which modes to find: { count: N } or { hz: [low, high] }.');
  const pacer = new Pacer(options.signal);
  await pacer.breathe();
  const stiffness = checkSymmetric(K, 'K');
  const n = stiffness.rows;
  if (!hz && count !== undefined && count > n)
    throw invalidOption(`${option('count')} is ${count}, but K has only ${n} rows.`);
  await pacer.breathe();
  const pencil = createPencil(stiffness, checkMass(M, n), options);
  const geometry = checkGeometry(options, n);
  if (pencil.B && (await isDefiniteWith(SEMIDEFINITE, pencil.B, pencil.options, pacer)) === false)
    throw indefiniteMass();
  // Each mode is held on the backend and in the result.
  const fitting = Math.max(LEAST_VECTORS, Math.floor(memoryBudget / (16 * n)));
  const maxCount = options.maxCount ?? Math.max(fitting, count ?? 0);
  const wanted = {
    pencil,
    low: hz?.[0] ? eigenvalueAt(hz[0]) : -Infinity,
    high: hz ? eigenvalueAt(hz[1]) : Infinity,
    count,
    tolerance: options.rtol,
    maxCount,
    maxVectors: fitting,
    pacer,
    onProgress: (found: number, total: number) => options.onProgress?.({ count: found, total }),
  };
  return onBestBackend({ devices: new Devices(options), n, worthwhile: false }, async (backend) => {
    const found = await findModes({ ...wanted, backend }, geometry, options.threads);
    if (Math.min(found.total ?? 0, count ?? Infinity) > maxCount) throw tooMany(found, options);
    return resultOf(found, found.mechanisms ? createPencil(stiffness, pencil.B, options) : pencil, options);
  });
}

/** By complete factors if they fit, and otherwise by multigrid. */
async function findModes(request: SliceRequest, geometry: Geometry, threads?: number): Promise<Slices> {
  try {
    const slice = request.backend.name === 'webgpu' ? (await import('./on-device.js')).sliceOnDevice : sliceSpectrum;
    if (await request.pencil.factorFits(request.pacer)) return { factorBackend: 'cpu', ...(await slice(request)) };
  } catch (error) {
    if (!hasCode(error, 'too-large')) throw error;
  }
  return sliceByMultigrid(request, geometry, threads);
}

function tooMany({ total, certain }: Slices, { maxCount }: ModesOptions): SolverError {
  const limit =
    maxCount === undefined ? `fit into ${option('memoryBudget')}` : `${option('maxCount')}, which is ${maxCount}`;
  return new SolverError(
    'too-large',
    `There are ${certain ? '' : 'at least '}${total} modes to find: more than ${limit}.`,
  );
}

function resultOf(found: Slices, pencil: Pencil, { count = 0, hz }: ModesOptions): Omit<Modes, 'backend'> {
  const { certain, converged, advice, mechanisms, skipped } = found;
  // The springs that held the mechanisms are no part of the caller's K.
  const pairs = mechanisms ? found.pairs.map(({ vector }) => pencil.judge(vector)).sort(byValue) : found.pairs;
  const zero = -pencil.belowZero;
  const unstable = pairs.filter(({ value, noise }) => value < -Math.max(zero, noise)).length;
  const fewer = pairs.length === 1 ? 'is only 1 mode' : `are only ${pairs.length} modes`;
  const held = mechanisms === 1 ? '1 vector: this mechanism is' : `${mechanisms} vectors: these mechanisms are`;
  const sentences = [
    certaintyInWords(found, 'modes', (level) => `frequencies below about ${hzOf(level).toPrecision(2)} Hz`),
    mechanisms ? `K and M both vanish, to rounding, on ${held} left out.` : '',
    certain && skipped ? `Modes within rounding of 0 Hz (below ${hzOf(skipped).toPrecision(2)}) are left out.` : '',
    converged && !hz && pairs.length < count ? `M is singular, and there ${fewer}.` : '',
    advice,
    unstable ? `K is not positive semidefinite: ${unstable} of the values are negative, and are given 0 Hz.` : '',
  ];
  return {
    values: pairs.map(({ value }) => value),
    frequencies: pairs.map(({ value }) => hzOf(value)),
    vectors: pairs.map(({ vector }) => withFixedSign(vector)),
    residuals: pairs.map(({ residual, magnitude, weight }) => residual / (magnitude + zero * weight)),
    certain,
    converged,
    ...(found.factorBackend && { factor: { backend: found.factorBackend } }),
    message: sentences.filter(Boolean).join(' '),
  };
}
