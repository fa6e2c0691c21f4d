// One operation of a pass. In memory a step is followed by a cache line for each part's sums.

export enum Kind {
  Combine = 0,
  Dot = 1,
  Swap = 2,
  Rows = 3,
  Diagonals = 4,
  Permute = 5,
}

const LINE: usize = 64;
/** Of a term: a coefficient for each lane. */
const COEFFICIENT_BYTES: usize = 32;
/** The record, and the coefficients of four terms. */
const HEAD: usize = LINE + 4 * COEFFICIENT_BYTES;
/** A bit for each lane. */
export const ALL_RUNNING = 15;

@unmanaged
export class Step {
  kind: Kind;
  x: usize;
  y: usize;
  /** A combination's terms, or a matrix's rows. */
  count: usize;
  /** A combination's sources, or a matrix's arrays. */
  first: usize;
  second: usize;
  third: usize;
  fourth: usize;
  running: i32;
  single: bool;
}

export function stepBytes(parts: usize): usize {
  return HEAD + parts * LINE;
}

export function coefficientsOf(step: Step, term: usize): usize {
  return changetype<usize>(step) + LINE + term * COEFFICIENT_BYTES;
}

export function sumsOf(step: Step, part: usize): usize {
  return changetype<usize>(step) + HEAD + part * LINE;
}

function set(step: Step, kind: Kind, x: usize, y: usize): void {
  step.kind = kind;
  step.x = x;
  step.y = y;
}

export function setCombine(step: Step, y: usize, terms: usize, running: i32): void {
  set(step, Kind.Combine, 0, y);
  step.count = terms;
  step.running = running;
}

export function setTerm(step: Step, term: usize, x: usize, c0: f64, c1: f64, c2: f64, c3: f64): void {
  store<usize>(changetype<usize>(step) + term * sizeof<usize>(), x, offsetof<Step>('first'));
  v128.store(coefficientsOf(step, term), f64x2(c0, c1));
  v128.store(coefficientsOf(step, term), f64x2(c2, c3), 16);
}

export function setSwap(step: Step, x: usize, y: usize, running: i32): void {
  set(step, Kind.Swap, x, y);
  step.running = running;
}

export function setDot(step: Step, x: usize, y: usize): void {
  set(step, Kind.Dot, x, y);
}

/** One of a dot product's four sums, once its pass has run. */
export function dotOf(step: Step, parts: usize, which: usize): f64 {
  let sum: f64 = 0;
  for (let part: usize = 0; part < parts; part++) sum += load<f64>(sumsOf(step, part) + (which << 3));
  return sum;
}

export function setRows(
  step: Step,
  x: usize,
  y: usize,
  rows: usize,
  single: bool,
  rowPtr: usize,
  colIdx: usize,
  values: usize,
): void {
  set(step, Kind.Rows, x, y);
  step.count = rows;
  step.single = single;
  step.first = rowPtr;
  step.second = colIdx;
  step.third = values;
}

/** Row k of y is row order[k] of x. */
export function setPermute(step: Step, x: usize, y: usize, rows: usize, order: usize): void {
  setRows(step, x, y, rows, false, order, 0, 0);
  step.kind = Kind.Permute;
}

export function setDiagonals(
  step: Step,
  x: usize,
  y: usize,
  rows: usize,
  single: bool,
  slicePtr: usize,
  columns: usize,
  entries: usize,
  main: usize,
): void {
  setRows(step, x, y, rows, single, slicePtr, columns, entries);
  step.kind = Kind.Diagonals;
  step.fourth = main;
}
