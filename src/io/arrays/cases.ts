// The vectors of a file, which may be complex.
import type { ComplexVector } from '../../dense/complex.js';
import { invalid, quoted, unsupported } from '../faults.js';
import { PART } from '../tables/names.js';

/** A vector, which has imaginary parts if its file gives any. */
export interface Case {
  re: Float64Array;
  im?: Float64Array;
}

export const asComplex = ({ re, im = new Float64Array(re.length) }: Case): ComplexVector => ({ re, im });

export function realVectors(cases: Case[]): Float64Array[] {
  if (cases.every(({ im }) => !im)) return cases.map(({ re }) => re);
  throw unsupported('The vector is complex, but here it must be real. A program can read it with readComplexVectors.');
}

/** Joins each column whose name says that it is an imaginary part to the real part with the same name otherwise. */
export function paired(columns: Case[], names: string[] = []): Case[] {
  if (names.length !== columns.length) return columns;
  const parts = names.map((name) => {
    const [, before, part, after] = PART.exec(name) ?? [];
    return { stem: `${before} ${after}`, isReal: part?.startsWith('re'), isImaginary: part?.startsWith('im') };
  });
  const cases = columns.map((column) => ({ ...column }));
  for (const [k, { stem, isImaginary }] of parts.entries()) {
    if (!isImaginary) continue;
    const real = cases.find(({ im }, j) => !im && parts[j].isReal && parts[j].stem === stem);
    if (!real)
      throw invalid(`The column ${quoted(names[k])} holds imaginary parts, but none is named for their real parts.`);
    real.im = columns[k].re;
  }
  return cases.filter((_, k) => !parts[k].isImaginary);
}
