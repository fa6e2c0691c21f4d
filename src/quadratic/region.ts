// The geometry of covering a rectangle with discs.

import { abs, complex, minus } from './complex.js';
import type { Complex, Region } from './types.js';

export interface Disc extends Complex {
  radius: number;
}

const width = ({ reMin, reMax }: Region) => reMax - reMin;
const height = ({ imMin, imMax }: Region) => imMax - imMin;

/** The part of the area of `whole` that `cell` takes. */
export const share = (cell: Region, whole: Region) => (width(cell) / width(whole)) * (height(cell) / height(whole));

export const distance = (a: Complex, b: Complex) => abs(minus(a, b));

/** The distance from a point to the farthest corner. */
export function reach({ re, im }: Complex, { reMin, reMax, imMin, imMax }: Region): number {
  return Math.hypot(Math.max(re - reMin, reMax - re), Math.max(im - imMin, imMax - im));
}

export function holds({ reMin, reMax, imMin, imMax }: Region, { re, im }: Complex, slack: number): boolean {
  return re >= reMin - slack && re <= reMax + slack && im >= imMin - slack && im <= imMax + slack;
}

/** The two halves of a cell, cut across its longer side. */
export function halves(cell: Region): Region[] {
  const [low, high] = width(cell) > height(cell) ? (['reMin', 'reMax'] as const) : (['imMin', 'imMax'] as const);
  const middle = (cell[low] + cell[high]) / 2;
  return [
    { ...cell, [high]: middle },
    { ...cell, [low]: middle },
  ];
}

/**
 * The disc that covers a cell. In a tall cell its centre moves towards the imaginary axis, where K_E − |γ|²M is
 * nearest to Q(γ). It is off the middle by an odd amount, since round numbers are apt to be eigenvalues.
 */
export function discOver(cell: Region): Disc {
  const middle = (cell.reMin + cell.reMax) / 2;
  const re = height(cell) > 4 * width(cell) ? Math.max(cell.reMin, Math.min(cell.reMax, 0)) : middle;
  const centre = complex(
    re + width(cell) / (40 * Math.PI),
    (cell.imMin + cell.imMax) / 2 + height(cell) / (40 * Math.E),
  );
  return { ...centre, radius: reach(centre, cell) };
}

/** The middle of the widest gap that `values` leave between `low` and `high`. */
export function widestGap(low: number, high: number, values: number[]): number {
  const stops = [low, ...values.filter((value) => value > low && value < high).sort((a, b) => a - b), high];
  let best = 1;
  for (let k = 2; k < stops.length; k++) if (stops[k] - stops[k - 1] > stops[best] - stops[best - 1]) best = k;
  return (stops[best - 1] + stops[best]) / 2;
}
