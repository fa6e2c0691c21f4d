// A caller's vectors on their way to and from a solve that allocates nothing.
import { toFlat } from '../sparse/foreign.js';
import { checkNumbers, isArrayLike, shown } from '../sparse/validate.js';
import { SolverError } from '../support/error.js';

/** Copies a caller's n numbers to every `step`-th place of `work`, from `first` on. */
export function readPart(given: unknown, name: string, work: Float64Array, first: number, step: number): void {
  const n = work.length / step;
  const flat = ArrayBuffer.isView(given) ? given : toFlat(given, name);
  checkNumbers(flat, n, name);
  for (let i = 0; i < n; i++) work[first + step * i] = flat[i];
}

/** The reverse. */
export function writePart(out: Float64Array, work: Float64Array, first: number, step: number): void {
  for (let i = 0; i < out.length; i++) out[i] = work[first + step * i];
}

export function checkOut(out: unknown, n: number, name: string): asserts out is Float64Array {
  const holdsFractions = Array.isArray(out) || out instanceof Float64Array || out instanceof Float32Array;
  if (holdsFractions && out.length === n) return;
  const found = holdsFractions
    ? `has length ${out.length}`
    : `is ${isArrayLike(out) ? 'an array of another type' : shown(out)}`;
  throw new SolverError('invalid-vector', `${name} must be a Float64Array of length ${n}, but ${found}.`);
}

export function checkFinite(x: Float64Array): void {
  let sum = 0;
  for (let i = 0; i < x.length; i++) sum += 0 * x[i];
  if (sum !== 0) throw new SolverError('invalid-vector', 'x overflows; scale b down.');
}
