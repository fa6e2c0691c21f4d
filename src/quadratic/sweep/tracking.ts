// Numbers the modes of a sweep, so that each keeps its number from point to point. Two modes are the same if their shapes
// are alike by the modal assurance criterion, |aᴴb|²/(‖a‖²‖b‖²), which also follows modes that cross.
import { abs, inner, joined } from '../../dense/complex.js';
import { dot, maxNorm } from '../../dense/vector.js';
import { type CsrMatrix, diagonal } from '../../sparse/csr.js';
import { Sketch } from '../projection/sketch.js';
import type { Complex, ComplexVector } from '../types.js';
import type { Point } from './points.js';
import { distance } from './region.js';

/** Shapes that are less alike are those of different modes. Of a double mode's two shapes, one reaches a half. */
const LEAST_LIKENESS = 0.2;
const LARGEST_ENTRY = 999;

/** A shape as a few hundred whole numbers, which keep its angles to other shapes and fit into a part's file. */
export type Signature = number[];

/** The rows are weighted by the roots of their masses, so that distinct modes are about orthogonal in any units. */
export function signer(M: CsrMatrix): (shape: ComplexVector) => Signature {
  const sketch = new Sketch(diagonal(M).map((mass) => Math.sqrt(Math.max(0, mass))));
  return ({ re, im }) => {
    const short = joined(sketch.of(re), sketch.of(im));
    const unit = maxNorm(short) / LARGEST_ENTRY || 1;
    return Array.from(short, (entry) => Math.round(entry / unit));
  };
}

type Signed = Complex & { signature?: Signature };
type Numbered<Found extends { eigenvalues: Signed[] }> = Omit<Found, 'eigenvalues'> & {
  eigenvalues: (Omit<Found['eigenvalues'][number], 'signature'> & { mode: number })[];
};
type Seen = Complex & { shape?: Float64Array };

/** From 0 to 1. The eigenvalues decide between equal shapes, and alone where a shape is not known. */
function likeness(a: Seen, b: Seen): number {
  const nearness = 1 / (1 + (distance(a, b) / (abs(a) + abs(b)) || 0));
  if (!a.shape || !b.shape) return nearness;
  return nearness * (abs(inner(a.shape, b.shape)) ** 2 / (dot(a.shape, a.shape) * dot(b.shape, b.shape)));
}

const differences = (a: Point, b: Point) =>
  Number(a.omega !== b.omega) +
  Object.entries(a.parameters ?? {}).filter(([name, value]) => b.parameters?.[name] !== value).length;

export class Tracker {
  private readonly points: (Point & { values: Seen[]; modes: number[] })[] = [];
  private count = 0;

  /** The next spectrum, with the number of each eigenvalue's mode in place of its signature. */
  numbered<Found extends Point & { eigenvalues: Signed[] }>(spectrum: Found): Numbered<Found> {
    const modes = this.modesAt(spectrum, spectrum.eigenvalues);
    const eigenvalues = spectrum.eigenvalues.map(({ signature: _, ...value }, k) => ({ ...value, mode: modes[k] }));
    return { ...spectrum, eigenvalues } as Numbered<Found>;
  }

  /** The eigenvalues are compared with those of the last point that is a neighbour. */
  private modesAt({ omega, parameters }: Point, eigenvalues: Signed[]): number[] {
    const point = { omega, parameters };
    const values = eigenvalues.map(({ re, im, signature }) => ({
      re,
      im,
      shape: signature && Float64Array.from(signature),
    }));
    const before = this.points.findLast((earlier) => differences(point, earlier) <= 1) ?? this.points.at(-1);
    const pairs = values.flatMap((value, k) =>
      (before?.values ?? []).map((other, j) => ({ k, mode: before?.modes[j] ?? 0, score: likeness(value, other) })),
    );
    const matched = values.map(() => 0);
    for (const { k, mode } of pairs.filter(({ score }) => score >= LEAST_LIKENESS).sort((a, b) => b.score - a.score)) {
      if (matched[k] === 0 && !matched.includes(mode)) matched[k] = mode;
    }
    const modes = matched.map((mode) => mode || ++this.count);
    this.points.push({ ...point, values, modes });
    return modes;
  }
}
