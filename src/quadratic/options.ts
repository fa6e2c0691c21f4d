import { checkOptions, invalidOption, numberThat, oneOf, RULES, type Rule, settingsFrom } from '../solver/options.js';
import { PRECONDITIONERS } from '../solver/types.js';
import { isArrayLike, shown } from '../sparse/validate.js';
import { option } from '../support/wording.js';
import { checkSpeed } from './polynomial.js';
import type { Ranges } from './sums.js';
import {
  AXES,
  QUANTITIES,
  type Region,
  type ResponseOptions,
  type ResponseRequest,
  ROUTES,
  type ShiftedOptions,
  SWEEP_ROUTES,
  type SweepOptions,
} from './types.js';

const {
  atol: _atol,
  eigenpairs: _eigenpairs,
  coordinates: _coordinates,
  nearNullSpace: _nearNullSpace,
  onProgress,
  ...SYMMETRIC
} = RULES.solver;
const EDGES = ['reMin', 'reMax', 'imMin', 'imMax'] as const;
const MAX_POINTS = 100_000;
const CHECKED_APART: Rule = ['', () => true];

const SHIFTED = {
  ...SYMMETRIC,
  preconditioner: oneOf(PRECONDITIONERS),
  route: oneOf(ROUTES),
  symmetricRtol: numberThat('a number above 0, up to 0.1', (value) => value > 0 && value <= 0.1),
} satisfies Record<keyof ShiftedOptions, Rule>;

const SWEEP = {
  ...SHIFTED,
  route: oneOf(SWEEP_ROUTES),
  omega: CHECKED_APART,
  sweep: CHECKED_APART,
  region: CHECKED_APART,
  rtol: numberThat('a number from 1e-14 to below 1', (value) => value >= 1e-14 && value < 1),
  maxShifts: numberThat('a whole number, 1 or more', (value) => Number.isInteger(value) && value >= 1),
  onProgress,
} satisfies Record<keyof SweepOptions, Rule>;

const { route: _route, ...ANY_ROUTE } = SHIFTED;
const RESPONSE = {
  ...ANY_ROUTE,
  hz: CHECKED_APART,
  frequencies: CHECKED_APART,
  lossFactor: numberThat('a number from 0 to 100', (value) => value >= 0 && value <= 100),
  modalDamping: numberThat('a ratio from 0 to 0.9, such as 0.02 for 2%', (value) => value >= 0 && value <= 0.9),
  base: oneOf(AXES),
  quantity: oneOf(QUANTITIES),
  onProgress,
} satisfies Record<keyof ResponseOptions | 'frequencies', Rule>;

/** The options of `createShiftedSolver`, checked, with those of the real symmetric solver set apart. */
export function shiftedSettings(options: ShiftedOptions | undefined) {
  const { route = 'reduced', rtol = 1e-8, symmetricRtol = 1e-3, signal, ...others } = checkOptions(options, SHIFTED);
  return { route, rtol, signal, symmetric: settingsFrom({ ...others, rtol: symmetricRtol }) };
}

function checkRegion(region: Region): Region {
  if (typeof region !== 'object' || region === null || Array.isArray(region)) {
    throw invalidOption(
      `${option('region', 'The option region')} must be { ${EDGES.join(', ')} }, but is ${shown(region)}.`,
    );
  }
  for (const edge of EDGES) {
    if (typeof region[edge] === 'number' && Math.abs(region[edge]) <= 1e100) continue;
    throw invalidOption(`The region's ${edge} must be a number within ±1e100, but is ${shown(region[edge])}.`);
  }
  for (const [low, high] of [EDGES.slice(0, 2), EDGES.slice(2)]) {
    if (region[low] < region[high]) continue;
    throw invalidOption(`The region's ${low}, ${region[low]}, must be below its ${high}, ${region[high]}.`);
  }
  const { reMin, reMax, imMin, imMax } = region;
  return { reMin, reMax, imMin, imMax };
}

const listOf = (values: number | ArrayLike<number>) =>
  isArrayLike(values) ? Array.from(values as ArrayLike<number>) : [values as number];

function checkSwept(sweep: SweepOptions['sweep'] = {}, speeds = [1]): Ranges {
  const subject = option('sweep', 'The option sweep');
  if (typeof sweep !== 'object' || sweep === null || isArrayLike(sweep)) {
    throw invalidOption(`${subject} must be an object such as { mu: [0, 0.1] }, but is ${shown(sweep)}.`);
  }
  const ranges = Object.entries(sweep).map(([name, values]) => [name, listOf(values)] as const);
  const [odd] = ranges.find(([, values]) => values.length === 0 || !values.every(Number.isFinite)) ?? [];
  if (odd !== undefined) throw invalidOption(`${subject} must give ${shown(odd)} one or more finite numbers.`);
  const points = ranges.reduce((count, [, values]) => count * values.length, speeds.length);
  if (ranges.length > 0 && points > MAX_POINTS)
    throw invalidOption(`${subject} makes ${points} points; the limit is ${MAX_POINTS}.`);
  return Object.fromEntries(ranges);
}

/** The options of `sweep`, checked. */
export function sweepSettings(options: SweepOptions) {
  const {
    omega,
    sweep,
    region,
    route = 'projection',
    rtol = 1e-10,
    maxShifts = 200,
    onProgress,
    ...others
  } = checkOptions(options, SWEEP);
  const speeds = omega === undefined ? undefined : listOf(omega);
  if (speeds?.length === 0) throw invalidOption(`${option('omega', 'The option omega')} must hold at least one speed.`);
  for (const speed of speeds ?? []) checkSpeed(speed);
  return {
    ...shiftedSettings(others),
    route,
    speeds,
    swept: checkSwept(sweep, speeds),
    region: checkRegion(region),
    rtol,
    maxShifts,
    onProgress,
  };
}

/** The options of `frequencyResponse`, checked. */
export function responseSettings(options: ResponseRequest) {
  const checked: Partial<ResponseOptions & { frequencies: ResponseOptions['hz'] }> = checkOptions(options, RESPONSE);
  const {
    hz: own,
    frequencies,
    lossFactor = 0,
    modalDamping = 0,
    base,
    quantity = 'displacement',
    onProgress,
    ...others
  } = checked;
  const refuseBoth = (a: string, b: string) => invalidOption(`Give ${option(a)} or ${option(b)}, not both.`);
  if (own !== undefined && frequencies !== undefined) throw refuseBoth('hz', 'frequencies');
  if (lossFactor > 0 && modalDamping > 0) throw refuseBoth('lossFactor', 'modalDamping');
  const [name, given] = frequencies === undefined ? ['hz', own as number] : ['frequencies', frequencies];
  const hz = isArrayLike(given) ? Array.from(given) : [given];
  if (hz.length === 0) throw invalidOption(`${option(name, `The option ${name}`)} must hold at least one frequency.`);
  for (const frequency of hz) {
    if (typeof frequency === 'number' && frequency >= 0 && frequency <= 1e100) continue;
    throw invalidOption(`A frequency in ${option(name)} must be a number from 0 to 1e100, but is ${shown(frequency)}.`);
  }
  return { ...shiftedSettings(others), hz, lossFactor, modalDamping, base, quantity, onProgress };
}
