// The geometry of covering a rectangle with discs.

import { abs, complex, minus } from '../../dense/complex.js';
import type { Complex, Region } from '../types.js';

export interface Disc extends Complex {
  radius: number;
}

const width = ({ reMin, reMax }: Region) => reMax - reMin;
const height = ({ imMin, imMax }: Region) => imMax - imMin;

export const extent = (region: Region) => Math.max(width(region), height(region));

/** The part of the area of `whole` that `cell` takes. */
export const share = (cell: Region, whole: Region) => (width(cell) / width(whole)) * (height(cell) / height(whole));

export const distance = (a: Complex, b: Complex) => abs(minus(a, b));

/** The distance from a point to the farthest corner. */
export function reach({ re, im }: Complex, { reMin, reMax, imMin, imMax }: Region): number {
  return Math.hypot(Math.max(re - reMin, reMax - re), Math.max(im - imMin, imMax - im));
}

/** The distance from a point to the nearest point of a cell. */
export function gap({ re, im }: Complex, { reMin, reMax, imMin, imMax }: Region): number {
  return Math.hypot(Math.max(0, reMin - re, re - reMax), Math.max(0, imMin - im, im - imMax));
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

/** The least rectangle around what is left of a cell when the pieces that `rulesOut` accepts are taken away. */
function remains(cell: Region, rulesOut: (piece: Region) => boolean, depth: number): Region[] {
  if (rulesOut(cell)) return [];
  if (depth === 0) return [cell];
  const [a, b = a] = halves(cell).flatMap((half) => remains(half, rulesOut, depth - 1));
  if (!a) return [];
  const [reMin, imMin] = [Math.min(a.reMin, b.reMin), Math.min(a.imMin, b.imMin)];
  return [{ reMin, reMax: Math.max(a.reMax, b.reMax), imMin, imMax: Math.max(a.imMax, b.imMax) }];
}

/** No cell or one that holds all of a cell's eigenvalues, if that is a better step than halving. */
export function narrowed(cell: Region, rulesOut: (piece: Region) => boolean): Region[] | undefined {
  const rest = remains(cell, rulesOut, 10);
  return rest.every((part) => extent(part) < extent(cell) / 2) ? rest : undefined;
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
