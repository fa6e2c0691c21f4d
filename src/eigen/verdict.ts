// The one check that earns `certain`: it compares what a search has found with what was asked.
import type { Count } from './counter.js';
import { copiesWithin, isAccurate, type Pair } from './pair.js';
import type { Doubt, SliceRequest } from './slice-types.js';

/** A value has no sure digit if it is less than this many times its noise. */
const FAINT = 10;
/**
 * Faint values pass for zeros only if the next one is this many times larger. No two modes of a beam are so far apart.
 * To be left out of an interval that reaches down among them, they must be smaller still.
 */
const GAP = { kept: 100, skipped: 1e5 };

export interface Evidence {
  /** Every pair that was found, in or out of the interval. */
  found: Pair[];
  /** Those that are returned, ascending. */
  answer: Pair[];
  /** The counts between which the search claims to have found all. */
  lower: Count;
  top: Count;
  /** A value below this counts as that large. */
  tiny: number;
  /** The zero pivots that no shift avoided. A solve holds their rows still, which the pencil does not. */
  nullity: number;
  countAt(shift: number): Promise<Count>;
}

/** Whether a pair belongs to the interval that was asked for. */
export function isAsked({ low, high }: SliceRequest, { value, noise, spurious }: Pair): boolean {
  return !spurious && value >= low - noise && value <= high + noise;
}

/** The values that the counts include. A spurious negative one is a constraint's, whose pivot lies below every count. */
export const countedValues = (pairs: Pair[]) =>
  pairs.filter(({ value, spurious }) => !spurious || value > 0).map(({ value }) => value);

export const between = (values: number[], a: number, b: number) => values.filter((v) => v > a && v < b).length;

/** Whether no eigenvalue lies above a shift, up to a multiple of it. It counts anew only where the search has not been. */
async function isGap(start: number, ratio: number, { found, lower, top, countAt }: Evidence): Promise<boolean> {
  if (found.some(({ value, spurious }) => !spurious && value > start && value < ratio * start)) return false;
  if (lower.shift <= start && top.shift >= ratio * start) return true;
  const from = start === lower.shift ? lower : await countAt(start);
  const to = await countAt(ratio * from.shift);
  return from.certain && to.certain && from.below === to.below;
}

/** Why the answer may not be the one that was asked for; nothing if it is certain. */
export async function doubtAbout(request: SliceRequest, evidence: Evidence): Promise<Doubt | undefined> {
  const { pencil, low, high, open, count = Infinity, tolerance } = request;
  const { found, answer, lower, top, tiny } = evidence;
  if (!answer.every((pair) => isAccurate(pair, tolerance, tiny))) return { cause: 'unfinished' };

  // Without a count at the top, the search has used up the space.
  const values = countedValues(found);
  const counted = top.below < Infinity;
  if (evidence.nullity > 0 || !lower.certain || (counted && !top.certain)) return { cause: 'inertia' };
  if (counted && between(values, lower.shift, top.shift) !== top.below - lower.below) return { cause: 'inertia' };
  // Of the negative values only the number is asked, and the caller is told if one lies on the end.
  if (open && high === 0) return undefined;

  // The counts must reach the interval's end, or the last value that is wanted but for its copies.
  const last = answer[count - 1];
  const reach = last ? Math.min(high, last.value - 2 * copiesWithin(last, tiny)) : high;
  if (top.shift < reach && (last || !open)) return { cause: 'unfinished' };

  const spurious = found.filter((pair) => pair.spurious && pair.value > 0 && pair.value < top.shift);
  if (spurious.length > pencil.mechanisms)
    return { cause: 'rounding', level: Math.min(...spurious.map(({ noise }) => noise)) };
  if (lower.shift > low && !(await isGap(lower.shift, GAP.skipped, evidence))) {
    return { cause: 'rounding', level: lower.shift };
  }
  const isFaint = ({ value, noise, spurious }: Pair) => !spurious && Math.abs(value) < FAINT * noise;
  if (!answer.some(isFaint)) return undefined;
  const faint = found.filter(isFaint);
  const level = faint.reduce((most, { value, noise }) => Math.max(most, Math.abs(value), noise), 0);
  const mayBeZeros = !pencil.definite && FAINT * level < pencil.rowRatios.least;
  const areZeros = mayBeZeros && (await isGap(4 * level, GAP.kept, evidence));
  return areZeros ? undefined : { cause: 'rounding', level: Math.max(...faint.map(({ noise }) => noise)) };
}
