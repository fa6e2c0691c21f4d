// Which of a file's arrays a caller means.

import { hasCode, SolverError } from '../../support/error.js';
import { option } from '../../support/wording.js';
import { invalid, quoted } from '../faults.js';
import { Entries } from './entries.js';
import { type Item, isNamedLikeRhs, titleOf, withoutExtension } from './items.js';

type Shape = (rows: number, cols: number) => boolean;

const DOCUMENT =
  /(^|\/)(read[ _-]?me|licen[cs]e|copying|notes?|changelog|about|info)(\.\w+)?$|\.(md|rst|log|json|ya?ml|py|sh|inp)$/i;

/** Text, objects and the like are passed over. A damaged array is not: it may be the one that was meant. */
const numeric = (items: Item[]) =>
  items.filter(
    ({ name, data }) => !hasCode(data, 'unsupported-format') && !(hasCode(data, 'invalid-file') && DOCUMENT.test(name)),
  );

const has = ({ data }: Item, shape: Shape) => !(data instanceof SolverError) && shape(data.rows, data.cols);
const isSquare: Shape = (rows, cols) => rows === cols && rows > 1;
const isVector: Shape = (rows, cols) => Math.min(rows, cols) === 1;
const ofLength =
  (length?: number): Shape =>
  (rows, cols) =>
    rows === length || (rows === 1 && cols === length);

export function listed(items: Item[]): string {
  const names = items.slice(0, 20).map((item) => {
    const { data } = item;
    return `${quoted(titleOf(item))} (${data instanceof SolverError ? 'unreadable' : `${data.rows}×${data.cols}`})`;
  });
  return names.join(', ') + (items.length > 20 ? ' and more' : '');
}

const several = (candidates: Item[], what: string, advice: string) =>
  new SolverError(
    'invalid-option',
    `Several arrays may be the ${what}: ${listed(candidates)}. To take one, ${advice}.`,
  );

function only(candidates: Item[], items: Item[], what: string): Item {
  if (candidates.length === 1) return candidates[0];
  if (candidates.length > 1) {
    throw several(
      candidates,
      what,
      option('array', 'name it with the option variable', { otherwise: 'write FILE:NAME' }),
    );
  }
  if (items.length === 1) return items[0];
  throw invalid(`The file holds no ${what}${items.length > 0 ? `, only ${listed(items)}` : ''}.`);
}

/** The items that pass each test in turn, leaving out the tests that none would pass. */
function narrowed(items: Item[], tests: ((item: Item) => boolean)[]): Item[] {
  return tests.reduce((left, test) => (left.some(test) ? left.filter(test) : left), items);
}

const mayHave = (shape: Shape) => (item: Item) => item.data instanceof SolverError || has(item, shape);

/** The items of a name or, failing that, those whose paths end in it. */
function called(items: Item[], variable: string): Item[] {
  const exact = items.filter(({ name }) => name === variable);
  const loose = items.filter(({ name }) =>
    [name, withoutExtension(name)].some((form) => [...'/._'].some((mark) => `/${form}`.endsWith(mark + variable))),
  );
  return exact.length > 0 ? exact : loose;
}

/** The item that NAME or NAME#2 means. */
function named(items: Item[], variable: string): Item {
  if (items.length === 1 && items[0].name === '') return items[0];
  const found = called(items, variable);
  if (found.length > 0) return only(found, items, `variable ${quoted(variable)}`);
  const [, name, ordinal] = /^(.+)#(\d+)$/.exec(variable) ?? [];
  const counted = name === undefined ? undefined : called(items, name)[Number(ordinal) - 1];
  if (counted) return counted;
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
  const shapes: Shape[] = [(rows, cols) => rows * cols > 1, (rows, cols) => rows === cols];
  return only(narrowed(numeric(items), shapes.map(mayHave)), items, 'matrix');
}

/** A name in two: the struct or folder that holds the array, with its last mark, and the rest. */
function partsOf({ name }: Pick<Item, 'name'>): { scope: string; own: string } {
  const bare = withoutExtension(name);
  const start = Math.max(bare.lastIndexOf('/'), bare.lastIndexOf('.')) + 1;
  return { scope: bare.slice(0, start), own: bare.slice(start) };
}

/** B is also the usual name of a pencil's second matrix, and of a block of constraints. */
function isOtherMatrix(item: Item, length?: number): boolean {
  const { own } = partsOf(item);
  if (/rhs$/i.test(own) || item.data instanceof SolverError || has(item, isVector)) return false;
  const isBlock = item.data instanceof Entries || (length !== undefined && item.data.rows !== length);
  return has(item, isSquare) || (own.endsWith('B') && isBlock);
}

const namedLikeRhs = (items: Item[], length?: number) =>
  items.filter((item) => item.role === undefined && isNamedLikeRhs(item.name) && !isOtherMatrix(item, length));

const isSmallB = (item: Item) => !partsOf(item).own.endsWith('B');

/** The arrays named b or rhs that belong to a matrix: K_b or K.rhs to K, s1_b to s1_A, and s1.b or a plain b to s1.A. */
function namedRhsOf(matrix: Omit<Item, 'data'>, others: Item[], length: number): Item[] {
  const { scope, own } = partsOf(matrix);
  const prefixOf = (item: Item) => partsOf(item).own.replace(/(b|rhs)$/i, '');
  const isPaired = (item: Item) => `${own}_`.startsWith(prefixOf(item));
  const alone = !others.some((item) => has(item, isSquare));
  const related = namedLikeRhs(others, length).filter(
    (item) =>
      `${scope}${own}.`.startsWith(partsOf(item).scope) && (isPaired(item) || (alone && has(item, ofLength(length)))),
  );
  return narrowed(related, [
    (item) => partsOf(item).scope === scope,
    isPaired,
    (item) => prefixOf(item) !== '',
    isSmallB,
  ]);
}

/** The right-hand side that comes with a matrix of `length` rows, usable or not; without one, what might be meant. */
export function chooseRhs(
  matrix: Omit<Item, 'data'>,
  others: Item[],
  length: number,
): { rhs?: Item; passedOver: Item[] } {
  // A declared right-hand side belongs to the declared matrix alone.
  const declared = inRole(others, 'rhs').filter(
    (item) => matrix.role === 'matrix' && partsOf(item).scope === partsOf(matrix).scope,
  );
  const found = declared.length > 0 ? declared : namedRhsOf(matrix, others, length);
  if (found.length > 1) {
    throw several(
      found,
      'right-hand side',
      option('rhsArray', 'name it with the option variable of readVectors', { otherwise: 'use --rhs FILE:NAME' }),
    );
  }
  const mightBe = (item: Item) => {
    if (isNamedLikeRhs(item.name)) return true;
    if (item.data instanceof SolverError) return numeric([item]).length > 0;
    return !has(item, isSquare) && (item.data.labels !== undefined || has(item, ofLength(length)));
  };
  return { rhs: found[0], passedOver: found.length > 0 ? [] : others.filter(mightBe) };
}

export function chooseVectors(items: Item[], variable?: string, length?: number): Item {
  if (variable !== undefined) return named(items, variable);
  const declared = inRole(items, 'rhs');
  const found = declared.length > 0 ? declared : narrowed(namedLikeRhs(items, length), [isSmallB]);
  if (found.length > 0) return only(narrowed(found, [mayHave(ofLength(length))]), items, 'right-hand side');
  if (inRole(items, 'matrix').length > 0) {
    throw invalid(`The file holds a matrix but no right-hand side: it has ${listed(numeric(items))}.`);
  }
  const shapes: Shape[] = [ofLength(length), (rows, cols) => rows !== cols];
  return only(narrowed(numeric(items), shapes.map(mayHave)), items, 'right-hand side');
}
