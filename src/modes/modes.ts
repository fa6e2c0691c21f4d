import type { ComplexVector } from '../dense/complex.js';
import { isDefiniteWith, SEMIDEFINITE } from '../eigen/mass.js';
import { byValue, indefiniteMass } from '../eigen/pair.js';
import type { SliceRequest, Slices } from '../eigen/slice-types.js';
import { Devices } from '../solver/devices.js';
import { checkOptions, invalidOption, RULES, type Rule } from '../solver/options.js';
import { separated } from '../sparse/doubled.js';
import type { MatrixInput } from '../sparse/foreign.js';
import { checkGeometry, type Geometry } from '../sparse/geometry.js';
import { isArrayLike } from '../sparse/validate.js';
import { hasCode, SolverError } from '../support/error.js';
import { defaultMemoryBudget, guarded } from '../support/memory.js';
import { Pacer } from '../support/pacer.js';
import { option } from '../support/wording.js';
import { doubledGeometry, withoutTwins } from './hermitian.js';
import { COUNT, checkCount, checkHermitian, checkMass, realForm } from './input.js';
import { certaintyInWords } from './message.js';
import { modalReport } from './participation.js';
import {
  createPencil,
  onBestBackend,
  SHARED_RULES,
  sliceByMultigrid,
  vectorsFitting,
  withFixedSign,
} from './shared.js';
import type { Modes, ModesOptions } from './types.js';

function isBand(value: unknown): boolean {
  if (!isArrayLike(value) || value.length !== 2) return false;
  const [low, high] = value as unknown as number[];
  return Number.isFinite(low) && Number.isFinite(high) && low >= 0 && low <= high && high < 1e100;
}

const MODES_RULES = {
  count: COUNT,
  participation: ['true or false', (value) => typeof value === 'boolean'],
  hz: ['[low, high], two finite frequencies with 0 ≤ low ≤ high', isBand, 'two finite frequencies with 0 ≤ low ≤ high'],
  coordinates: ['{ x, y, z, direction }', (value) => typeof value === 'object'],
  nearNullSpace: ['an array of vectors', Array.isArray],
  threads: RULES.solver.threads,
  ...SHARED_RULES,
} satisfies Record<keyof ModesOptions, Rule>;

const eigenvalueAt = (hz: number) => (2 * Math.PI * hz) ** 2;
const hzOf = (value: number) => Math.sqrt(Math.max(0, value)) / (2 * Math.PI);

/**
 * The natural frequencies and mode shapes of Kx = λMx, for a symmetric K and a positive semidefinite M. They may be
 * Hermitian: the shapes are then complex, which `modes<ComplexVector>` tells the compiler.
 */
export function modes<Vector extends Float64Array | ComplexVector = Float64Array>(
  K: MatrixInput,
  M: MatrixInput,
  options: ModesOptions,
): Promise<Modes<Vector>> {
  return guarded(checkAndFind)(K, M, options) as Promise<Modes<Vector>>;
}

/** The caller's problem, checked, as a real one. That has `copies` of each eigenvalue: two if it was complex. */
async function realProblem(givenK: MatrixInput, givenM: MatrixInput, options: ModesOptions, pacer: Pacer) {
  const { count, hz, participation } = options;
  if (count === undefined && !hz) throw invalidOption('Say which modes to find: { count: N } or { hz: [low, high] }.');
  await pacer.breathe();
  const K = checkHermitian(givenK, 'K');
  if (!hz) checkCount(count ?? 0, K.rows);
  await pacer.breathe();
  const M = checkMass(givenM, K.rows);
  const geometry = checkGeometry(options, K.rows);
  if (participation && !geometry.coordinates) {
    throw invalidOption(`${option('participation')} needs ${option('coordinates')}, which give the rigid motions.`);
  }
  if (!K.imag && !M.imag) return { K, M, geometry, copies: 1 };
  if (participation) throw invalidOption(`${option('participation')} needs a real K and M.`);
  return { K: realForm(K, 'K'), M: realForm(M, 'M'), geometry: doubledGeometry(geometry, K.rows), copies: 2 };
}

async function checkAndFind(
  givenK: MatrixInput,
  givenM: MatrixInput,
  given: ModesOptions,
): Promise<Modes<Float64Array | ComplexVector>> {
  const options = { rtol: 1e-8, memoryBudget: defaultMemoryBudget(), ...checkOptions(given, MODES_RULES) };
  const { count, hz } = options;
  const pacer = new Pacer(options.signal);
  const { K, M, geometry, copies } = await realProblem(givenK, givenM, options, pacer);
  const pencil = createPencil(K, M, options);
  if ((await isDefiniteWith(SEMIDEFINITE, pencil, pacer)) === false) throw indefiniteMass();
  const fitting = vectorsFitting(options.memoryBudget, K.rows);
  const maxCount = options.maxCount ?? Math.max(Math.floor(fitting / copies), count ?? 0);
  const ofCaller = (number: number) => Math.ceil(number / copies);
  const wanted = {
    pencil,
    low: hz?.[0] ? eigenvalueAt(hz[0]) : -Infinity,
    high: hz ? eigenvalueAt(hz[1]) : Infinity,
    count: count && copies * count,
    // Setting twins apart mixes their residuals.
    tolerance: options.rtol / copies ** 2,
    maxCount: copies * maxCount,
    maxVectors: fitting,
    pacer,
    onProgress: (found: number, total: number) =>
      options.onProgress?.({ count: ofCaller(found), total: ofCaller(total) }),
  };
  return onBestBackend({ devices: new Devices(options), n: K.rows, worthwhile: false }, async (backend) => {
    const found = await findModes({ ...wanted, backend }, geometry, options.threads);
    const [total, mechanisms] = [found.total ?? 0, found.mechanisms ?? 0].map(ofCaller);
    if (Math.min(total, count ?? Infinity) > maxCount) throw tooMany({ ...found, total }, options);
    // The springs that held the mechanisms are no part of the caller's K.
    const own = mechanisms ? createPencil(K, M, options) : pencil;
    let { pairs } = found;
    if (copies > 1) pairs = await withoutTwins(pairs, own, pacer);
    else if (mechanisms) pairs = pairs.map(({ vector }) => own.judge(vector)).sort(byValue);
    const result = resultOf({ ...found, pairs, mechanisms }, -pencil.belowZero, options);
    if (copies > 1) return { ...result, vectors: pairs.map(({ vector }) => separated(vector)) };
    const vectors = pairs.map(({ vector }) => withFixedSign(vector));
    const coordinates = options.participation && geometry.coordinates;
    return { ...result, vectors, ...(coordinates && modalReport(M, vectors, coordinates)) };
  });
}

/** By complete factors if they fit, and otherwise by multigrid. */
async function findModes(request: SliceRequest, geometry: Geometry, threads?: number): Promise<Slices> {
  try {
    const slice =
      request.backend.name === 'webgpu'
        ? (await import('./on-device.js')).sliceOnDevice
        : (await import('../eigen/index.js')).sliceSpectrum;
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

/** A value below `zero` in magnitude is as good as 0. */
function resultOf(found: Slices, zero: number, { count = 0, hz }: ModesOptions): Omit<Modes, 'backend' | 'vectors'> {
  const { pairs, certain, converged, advice, mechanisms, skipped } = found;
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
    residuals: pairs.map(({ residual, magnitude, weight }) => residual / (magnitude + zero * weight)),
    certain,
    converged,
    ...(found.factorBackend && { factor: { backend: found.factorBackend } }),
    message: sentences.filter(Boolean).join(' '),
  };
}
