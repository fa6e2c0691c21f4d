import { isArrayLike, shown } from '../sparse/validate.js';
import { SolverError } from '../support/error.js';
import { TRIANGLE_CHOICES, type TriangleChoice } from './arrays/triangle.js';
import type { Labels } from './model/labels.js';
import type { Note } from './notes.js';

export interface ReadOptions {
  /** The variable of a .mat or .npz file, or the member of an archive. Needed only if several could be meant. */
  variable?: string;
  /** What to do with a matrix that has one triangle. By default a bare list of entries is mirrored, and no other. */
  triangle?: TriangleChoice;
  /** Hears of each decision that the file did not make itself, such as a mirrored triangle. */
  onNote?: (note: Note) => void;
  /** Hears the names of the file's arrays, each as `variable` takes it. */
  onArrays?: (names: string[]) => void;
  /** Stops the reading, with the error `aborted`. */
  signal?: AbortSignal;
}

export interface VectorOptions extends Omit<ReadOptions, 'triangle'> {
  /** The length that each vector must have. */
  length?: number;
  /** The labels of the matrix's rows, to which a file's labelled values go. */
  labels?: Labels;
}

const areLabels = ({ node, direction }: Labels) =>
  isArrayLike(node) && isArrayLike(direction) && node.length === direction.length;

const RULES: Record<keyof (ReadOptions & VectorOptions), [expected: string, accepts: (value: never) => boolean]> = {
  variable: ['a name', (value) => typeof value === 'string'],
  triangle: ["'mirror' or 'keep'", (value) => TRIANGLE_CHOICES.includes(value)],
  onNote: ['a function', (value) => typeof value === 'function'],
  onArrays: ['a function', (value) => typeof value === 'function'],
  signal: ['an AbortSignal', (value: unknown) => value instanceof AbortSignal],
  length: ['a whole number, 0 or more', (value) => Number.isInteger(value) && value >= 0],
  labels: ['{ node, direction }, as readSystem gives them', (value) => value !== null && areLabels(value)],
};

export function checkOptions(options: ReadOptions | VectorOptions, vectors: boolean): void {
  const refuse = (message: string) => new SolverError('invalid-option', message);
  if (typeof options !== 'object' || options === null) {
    throw refuse(`The options must be an object, not ${shown(options)}.`);
  }
  const known = ['variable', ...(vectors ? ['length', 'labels'] : ['triangle']), 'onNote', 'signal', 'onArrays'];
  for (const [name, value] of Object.entries(options)) {
    if (!known.includes(name)) throw refuse(`There is no option ${shown(name)}; the options are ${known.join(', ')}.`);
    const [expected, accepts] = RULES[name as keyof typeof RULES];
    if (value !== undefined && !accepts(value as never))
      throw refuse(`${name} must be ${expected}, not ${shown(value)}.`);
  }
}
