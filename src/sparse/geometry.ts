import { SolverError } from '../support/error.js';
import { option } from '../support/wording.js';
import { isArrayLike } from './validate.js';

/**
 * Where the unknowns of a structure are. With `direction`, each array has an entry for each row. Without it, each has
 * an entry for each node, whose rows lie together.
 */
export interface Coordinates {
  x: ArrayLike<number>;
  y: ArrayLike<number>;
  /** Absent in two dimensions. */
  z?: ArrayLike<number>;
  /** 1 to 3 for a displacement along x, y or z, and 4 to 6 for a rotation about them. */
  direction?: ArrayLike<number>;
  /** With `direction`: 1 for a row that no rigid motion moves, such as an element's incompatible mode, and else 0. */
  internal?: ArrayLike<number>;
}

/** Vectors that A would nearly annihilate if nothing held the model, such as its rigid motions. */
export type NearNullSpace = readonly ArrayLike<number>[];

/** What the caller knows about the unknowns, unscaled. With both, the coordinates only say which rows make a node. */
export interface Geometry {
  coordinates?: Coordinates;
  nearNullSpace?: NearNullSpace;
}

/** The work of the set-up grows with the square of this. */
const MAX_VECTORS = 24;

const invalid = (message: string) => new SolverError('invalid-option', message);

function copyOf(name: string, array: unknown, length: number): Float64Array {
  if (!isArrayLike(array)) throw invalid(`${name} must be an array of numbers.`);
  if (array.length !== length) throw invalid(`${name} has ${array.length} entries, but needs ${length}.`);
  for (let i = 0; i < length; i++) {
    if (!Number.isFinite(array[i])) throw invalid(`${name}[${i}] is ${String(array[i])}, not a finite number.`);
  }
  return new Float64Array(array as ArrayLike<number>);
}

function checkCoordinates(coordinates: Coordinates, n: number): Coordinates {
  if (!isArrayLike(coordinates?.x))
    throw invalid('coordinates must be { x, y, z, direction }, each an array of numbers.');
  const { x, y, z, direction, internal } = coordinates;
  const length = direction === undefined ? x.length : n;
  const rowsOfNode = z === undefined ? [1, 2] : [1, 3, 6];
  if (direction === undefined && !rowsOfNode.some((rows) => rows * length === n)) {
    throw invalid(
      `${option('coordinates', 'coordinates', { offered: 'The file' })} has ${length} nodes in ${z === undefined ? 2 : 3} dimensions, which with ${rowsOfNode.join(' or ')} ` +
        `rows each do not make the ${n} rows of A. Give x, y, z and direction for each row instead.`,
    );
  }
  const copy = (name: string, array: unknown) =>
    copyOf(option('coordinates', `coordinates.${name}`, { offered: `The column ${name}` }), array, length);
  const directions = direction === undefined ? undefined : copy('direction', direction);
  const wrong = directions?.findIndex((d) => !Number.isInteger(d) || d < 1 || d > 6) ?? -1;
  if (wrong >= 0) throw invalid(`coordinates.direction[${wrong}] is ${directions?.[wrong]}, but must be 1 to 6.`);
  const copied = { x: copy('x', x), y: copy('y', y), z: z === undefined ? z : copy('z', z), direction: directions };
  return internal === undefined ? copied : { ...copied, internal: copyOf('coordinates.internal', internal, n) };
}

function checkVectors(vectors: NearNullSpace, n: number): NearNullSpace {
  if (!Array.isArray(vectors) || !isArrayLike(vectors[0]) || vectors.length > MAX_VECTORS) {
    throw invalid(`nearNullSpace must be an array of 1 to ${MAX_VECTORS} vectors, each an array of numbers.`);
  }
  return Array.from(vectors, (vector, k) => {
    const copy = copyOf(`nearNullSpace[${k}]`, vector, n);
    if (n > 0 && copy.every((value) => value === 0)) throw invalid(`nearNullSpace[${k}] is zero.`);
    return copy;
  });
}

/** A private copy of what was given for a matrix of n rows. Throws `invalid-option` if it does not fit. */
export function checkGeometry({ coordinates, nearNullSpace }: Geometry, n: number): Geometry {
  return {
    coordinates: coordinates === undefined ? undefined : checkCoordinates(coordinates, n),
    nearNullSpace: nearNullSpace === undefined ? undefined : checkVectors(nearNullSpace, n),
  };
}

/** Coordinates with an entry for each row. */
export type RowCoordinates = Required<Omit<Coordinates, 'internal'>>;

/** The coordinates of each of n rows. */
export function byRow({ x, y, z, direction }: Coordinates, n: number): RowCoordinates {
  if (direction) return { x, y, z: z ?? new Float64Array(n), direction };
  const size = n / x.length;
  const spread = (values?: ArrayLike<number>) => new Float64Array(n).map((_, i) => values?.[Math.floor(i / size)] ?? 0);
  return { x: spread(x), y: spread(y), z: spread(z), direction: new Uint8Array(n).map((_, i) => 1 + (i % size)) };
}

/** The unit motions along x, y and z, and about the parallels to those axes through a point. */
export function rigidMotionsAbout(point: number[], coordinates: Coordinates, n: number): Float64Array[] {
  const { x, y, z, direction } = byRow(coordinates, n);
  const motions = Array.from({ length: 6 }, () => new Float64Array(n));
  const axes = [x, y, z];
  for (let i = 0; i < n; i++) {
    if (coordinates.internal?.[i]) continue;
    const d = direction[i] - 1;
    motions[d][i] = 1;
    if (d >= 3) continue;
    // Component d of ω × r.
    const [next, last] = [(d + 1) % 3, (d + 2) % 3];
    motions[3 + next][i] = axes[last][i] - point[last];
    motions[3 + last][i] = point[next] - axes[next][i];
  }
  return motions;
}

/** The rigid motions that the rows can show: six of a solid, three in a plane, and the constant of a scalar field. */
export function rigidMotions(coordinates: Coordinates, n: number): Float64Array[] {
  const { x, y, z, direction } = byRow(coordinates, n);
  // They turn about the first node, since a model may lie far from the origin.
  const motions = rigidMotionsAbout([x[0], y[0], z[0]], coordinates, n);
  let alike = 0;
  while (alike < n && direction[alike] === direction[0]) alike++;
  return alike === n ? [motions[direction[0] - 1]] : motions.filter((motion) => motion.some((value) => value !== 0));
}
