import type { Backend } from '../backend/backend.js';

const FIRST = 4;
const USUAL = 32;
const LARGEST = 128;

/** How many more steps reach `tolerance` at the mean rate of the `steps` that brought the estimate down from 1. */
export function stepsLeft(steps: number, estimate: number, tolerance: number): number {
  return estimate < 1 ? (steps * Math.log(tolerance / estimate)) / Math.log(estimate) : Number.POSITIVE_INFINITY;
}

/**
 * How many steps to queue before the host looks again. Looking costs a round trip, and steps queued past the end
 * cost their dispatches, so a batch is a tenth of the steps `taken`, or more while the end seems far.
 */
export function batchSize(backend: Backend, taken: number, left: number): number {
  if (!backend.batched) return 1;
  const safe = Math.min(USUAL, 4 * taken, 0.75 * left);
  return Math.floor(Math.min(LARGEST, Math.max(FIRST, taken / 10, safe)));
}
