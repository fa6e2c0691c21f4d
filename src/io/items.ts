// The arrays that a file holds, and which of them a caller means.
import { hasCode, SolverError } from '../support/error.js';
import type { Dense } from './dense.js';
import type { Entries } from './entries.js';
import { invalid, located, quoted } from './faults.js';
import type { Chunks } from './input.js';

export interface Item {
  /** A variable's name or a member's path; empty for the one array of a plain file. */
  name: string;
  /** What the file itself declares the array to be. */
  role?: 'matrix' | 'rhs';
  /** The array, or why it cannot be read: that matters only if it is the one wanted. */
  data: Dense | Entries | SolverError;
}

export type MemberReader = (chunks: Chunks, name: string) => Promise<Item[]>;

const stemOf = (path: string) => path.replace(/^.*\//, '').replace(/\.(mtx|mm|rb|npy|csv|tsv|txt|dat)(\.gz)?$/i, '');

export const isNamedLikeRhs = (name: string) => /(^|[._])(b|rhs)$/i.test(stemOf(name));

/** The SuiteSparse collection keeps a matrix in NAME/NAME.mtx or .rb, and its right-hand side in NAME/NAME_b.mtx. */
function roleOf(path: string): Item['role'] {
  const match = /(?:^|\/)([^/]+)\/\1(_b)?\.(mtx|rb)$/.exec(path);
  return match ? (match[2] ? 'rhs' : 'matrix') : undefined;
}

/** The arrays in one member of an archive. A fault of the archive itself is thrown; one of the member is kept. */
export async function readMember(path: string, chunks: Chunks, read: MemberReader): Promise<Item[]> {
  let failure: unknown;
  async function* watched(): Chunks {
    try {
      for (let step = await chunks.next(); !step.done; step = await chunks.next()) yield step.value;
    } catch (error) {
      failure = error;
      throw error;
    }
  }
  let items: Item[] = [];
  try {
    // Folders and the hidden files that macOS adds hold nothing of the user's.
    if (!/\/$|(^|\/)\.[^/]*$/.test(path)) items = await read(watched(), path);
  } catch (error) {
    if (failure || hasCode(error, 'aborted')) throw failure ?? error;
    items = [{ name: '', data: located(path, error) }];
  }
  while (!(await chunks.next()).done);
  return items.map(({ name, role, data }) => ({
    name: name === '' ? path.replace(/\.npy$/, '') : `${path}/${name}`,
    role: role ?? roleOf(path),
    data,
  }));
}

export function dataOf({ data }: Item): Dense | Entries {
  if (data instanceof SolverError) throw data;
  return data;
}

/** Text, objects and the like are passed over. A damaged array is not: it may be the one that was meant. */
const numeric = (items: Item[]) => items.filter(({ data }) => !hasCode(data, 'unsupported-format'));

function listed(items: Item[]): string {
  const names = items.slice(0, 20).map(({ name, data }) => {
    return `${quoted(name)} (${data instanceof SolverError ? 'unreadable' : `${data.rows}×${data.cols}`})`;
  });
  return names.join(', ') + (items.length > 20 ? ' and more' : '');
}

function only(candidates: Item[], items: Item[], what: string): Item {
  if (candidates.length === 1) return candidates[0];
  if (candidates.length > 1) {
    throw new SolverError(
      'invalid-option',
      `Several arrays may be the ${what}: ${listed(candidates)}. Name one with the option variable (--variable).`,
    );
  }
  if (items.length === 1) return items[0];
  throw invalid(`The file holds no ${what}${items.length > 0 ? `, only ${listed(items)}` : ''}.`);
}

/** The items that pass each test in turn, leaving out the tests that none would pass. */
function narrowed(items: Item[], tests: ((rows: number, cols: number) => boolean)[]): Item[] {
  return tests.reduce((left, test) => {
    const passed = left.filter(({ data }) => data instanceof SolverError || test(data.rows, data.cols));
    return passed.length > 0 ? passed : left;
  }, items);
}

function named(items: Item[], variable: string): Item {
  if (items.length === 1 && items[0].name === '') return items[0];
  const exact = items.filter(({ name }) => name === variable);
  const loose = items.filter(({ name }) =>
    [name, stemOf(name)].some((form) => ['/', '.', '_'].some((mark) => `/${form}`.endsWith(mark + variable))),
  );
  if (loose.length > 0) return only(exact.length > 0 ? exact : loose, items, `variable ${quoted(variable)}`);
  throw new SolverError(
    'invalid-option',
    `The file has no variable ${quoted(variable)}. It holds ${listed(items) || 'nothing'}.`,
  );
}

const inRole = (items: Item[], role: Item['role']) => items.filter((item) => item.role === role);

export function chooseMatrix(items: Item[], variable?: string): Item {
  if (variable !== undefined) return named(items, variable);
  const declared = inRole(items, 'matrix');
  if (declared.length > 0) return only(declared, items, 'matrix');
  const candidates = narrowed(numeric(items), [(rows, cols) => rows * cols > 1, (rows, cols) => rows === cols]);
  return only(candidates, items, 'matrix');
}

/** The right-hand side that comes with a matrix of `length` rows: the one declared, or one named b or rhs that fits. */
export function chooseRhs(items: Item[], length?: number): Item | undefined {
  const fits = ({ data }: Item) =>
    data instanceof SolverError ||
    length === undefined ||
    data.rows === length ||
    (data.rows === 1 && data.cols === length);
  const declared = inRole(items, 'rhs');
  const found =
    declared.length > 0 ? declared : numeric(items).filter((item) => isNamedLikeRhs(item.name) && fits(item));
  return found.length === 1 ? found[0] : undefined;
}

export function chooseVectors(items: Item[], variable?: string, length?: number): Item {
  if (variable !== undefined) return named(items, variable);
  const rhs = chooseRhs(items, length);
  if (rhs) return rhs;
  if (inRole(items, 'matrix').length > 0) {
    throw invalid(`The file holds a matrix but no right-hand side: it has ${listed(numeric(items))}.`);
  }
  const candidates = narrowed(numeric(items), [
    (rows, cols) => rows === length || (rows === 1 && cols === length),
    (rows, cols) => rows !== cols,
  ]);
  return only(candidates, items, 'right-hand side');
}
