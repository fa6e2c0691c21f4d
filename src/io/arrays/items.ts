// The arrays that a file holds.
import { hasCode, SolverError } from '../../support/error.js';
import type { Chunks } from '../bytes/input.js';
import { located } from '../faults.js';
import type { Dense } from './dense.js';
import type { Entries } from './entries.js';

export interface Item {
  /** A variable's name or a member's path; empty for the one array of a plain file. */
  name: string;
  /** Its place, from 1, among the arrays of that name, if there are several. */
  ordinal?: number;
  /** What the file itself declares the array to be. */
  role?: 'matrix' | 'rhs';
  /** The array, or why it cannot be read: that matters only if it is the one wanted. */
  data: Dense | Entries | SolverError;
}

export type MemberReader = (chunks: Chunks, name: string) => Promise<Item[]>;

export const withoutExtension = (path: string) =>
  path.replace(/\.(mtx|mm|rb|npy|csv|tsv|txt|dat|bin|op4|vec|sti|mas|ij|npz|mat)(\.gz)?$/i, '');

export const isNamedLikeRhs = (name: string) => /(^|[/._])(b|rhs)$/i.test(withoutExtension(name));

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

/** The array that `read` gives, or its fault. */
export async function keepingFault(name: string, read: () => Promise<Dense | Entries>): Promise<Item['data']> {
  try {
    return await read();
  } catch (error) {
    if (hasCode(error, 'aborted')) throw error;
    return located(name, error);
  }
}

export function dataOf({ data }: Item): Dense | Entries {
  if (data instanceof SolverError) throw data;
  return data;
}

/** The items, with an ordinal on each whose name is not its alone. */
export function numbered(items: Item[]): Item[] {
  const counts = new Map<string, number>();
  const ordinals = items.map(({ name }) => counts.set(name, (counts.get(name) ?? 0) + 1).get(name));
  return items.map((item, k) => (counts.get(item.name) === 1 ? item : { ...item, ordinal: ordinals[k] }));
}

/** What picks this item, and no other, as a variable. */
export const titleOf = ({ name, ordinal }: Item) => (ordinal ? `${name}#${ordinal}` : name);
