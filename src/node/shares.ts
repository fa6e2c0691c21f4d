// A sweep as independent parts. The region is cut into bands of Im λ, the pairs of a band and a point are listed band
// by band, and each part takes a run of that list, so that its points can share a subspace.
import { widestGap } from '../quadratic/sweep/region.js';
import type { Counts, Parameters, Region } from '../quadratic/types.js';
import type { SignedReport } from './spectrum-report.js';

/** Bands reach into their neighbours by this share of their height, to leave room for a cut in a gap of the spectrum. */
const OVERLAP = 0.02;

/** What all parts of one sweep have in common. */
export interface Job {
  /** A digest of the model's matrices. */
  model: string;
  /** The speed at each point, and the values of the parameters there if the model has any. */
  omega: number[];
  parameters?: Parameters[];
  region: Region;
  rtol: number;
  bands: number;
  parts: number;
}

/** Where band `band` begins, moved by some overlaps. */
function edgeOf({ region: { imMin, imMax }, bands }: Job, band: number, overlaps: number): number {
  if (band === 0 || band === bands) return band === 0 ? imMin : imMax;
  return imMin + ((imMax - imMin) * (band + overlaps * OVERLAP)) / bands;
}

/** The sweeps that make up a part, which is counted from 1. Each takes the points from `first` on, which have the speeds `omega`. */
export function sweepsOf(job: Job, part: number): { first: number; omega: number[]; region: Region }[] {
  const speeds = job.omega.length;
  const [first, end] = [part - 1, part].map((k) => Math.floor((k * speeds * job.bands) / job.parts));
  return Array.from({ length: job.bands }, (_, band) => ({
    first: Math.max(0, first - band * speeds),
    omega: job.omega.slice(Math.max(0, first - band * speeds), Math.max(0, end - band * speeds)),
    region: { ...job.region, imMin: edgeOf(job, band, -1), imMax: edgeOf(job, band + 1, 1) },
  })).filter(({ omega }) => omega.length > 0);
}

/** One speed's bands as one result. Both neighbours see the gap in which they are cut, so nothing is doubled or lost. */
function joinedBands(job: Job, bands: SignedReport[]): SignedReport {
  if (bands.length === 1) return bands[0];
  const heights = bands.flatMap(({ eigenvalues }) => eigenvalues.map(({ im }) => im));
  const inner = bands.slice(1).map((_, k) => widestGap(edgeOf(job, k + 1, -1), edgeOf(job, k + 1, 1), heights));
  const cuts = [Number.NEGATIVE_INFINITY, ...inner, Number.POSITIVE_INFINITY];
  const faults = bands.flatMap(({ covered, message }, k) => (covered ? [] : `Band ${k + 1}: ${message}`));
  const counts = { ...bands[0].counts };
  for (const key of Object.keys(counts) as (keyof Counts)[]) {
    counts[key] = bands.reduce((sum, band) => sum + band.counts[key], 0);
  }
  return {
    ...bands[0],
    eigenvalues: bands.flatMap(({ eigenvalues }, k) =>
      eigenvalues.filter(({ im }) => im >= cuts[k] && im < cuts[k + 1]),
    ),
    covered: faults.length === 0,
    uncovered: bands.flatMap(({ uncovered }) => uncovered),
    message: faults.join(' ') || `The region is covered in ${bands.length} bands.`,
    shifts: bands.flatMap(({ shifts }) => shifts),
    counts,
  };
}

/** The whole sweep, from the results of all its parts in order. */
export function joinedSpeeds(job: Job, results: SignedReport[]): SignedReport[] {
  const speeds = job.omega.length;
  return job.omega.map((_, speed) =>
    joinedBands(
      job,
      results.filter((_, k) => k % speeds === speed),
    ),
  );
}
