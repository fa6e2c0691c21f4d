import { axpy, scale } from '../../dense/vector.js';
import { invalidOption } from '../../solver/options.js';
import { type CsrMatrix, multiply } from '../../sparse/csr.js';
import { toFlat } from '../../sparse/foreign.js';
import { type Coordinates, rigidMotionsAbout } from '../../sparse/geometry.js';
import { checkVector, isArrayLike } from '../../sparse/validate.js';
import { option } from '../../support/wording.js';
import { checkComplexVector } from '../model.js';
import { AXES, type ComplexInput, type Model, type ResponseOptions } from '../types.js';

type Axis = NonNullable<ResponseOptions['base']>;

/** What the supports' unit acceleration along an axis amounts to, seen from them: −Mr, where r is the rigid motion. */
export function baseLoad(M: CsrMatrix, coordinates: Coordinates, axis: Axis): Float64Array {
  const r = rigidMotionsAbout([0, 0, 0], coordinates, M.rows)[AXES.indexOf(axis)];
  if (r.some((entry) => entry !== 0)) return scale(-1, multiply(M, r));
  throw invalidOption(`${option('base', 'The option base')} is ${axis}, but no row is a displacement along ${axis}.`);
}

function checkLoad(load: unknown, n: number, name: string): Float64Array {
  const flat = toFlat(load, name);
  return checkComplexVector(isArrayLike(flat) ? { re: checkVector(flat, n, name) } : (flat as ComplexInput), [n], name);
}

/** A list of vectors, but not one vector that is written as a column. */
function isList(load: unknown, n: number): load is unknown[] {
  if (!Array.isArray(load) || load.length === 0 || !load.every((each) => typeof each === 'object')) return false;
  return !(load.length === n && load.every((row) => isArrayLike(row) && row.length === 1));
}

/** A caller's load cases as complex vectors, each with the load of the `base`. */
export function loadCases(load: unknown, { M, coordinates }: Model, base?: Axis): Float64Array[] {
  const n = M.rows;
  const given = base && (load ?? undefined) === undefined ? new Float64Array(n) : load;
  const cases = isList(given, n) ? given.map((each, k) => checkLoad(each, n, `f[${k}]`)) : [checkLoad(given, n, 'f')];
  if (!base) return cases;
  if (!coordinates)
    throw invalidOption(
      `${option('base', 'The option base')} needs the direction of each row: give the structure its coordinates.`,
    );
  const inertial = baseLoad(M, coordinates, base);
  for (const f of cases) axpy(1, inertial, f);
  return cases;
}
