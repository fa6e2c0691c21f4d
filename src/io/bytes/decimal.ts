/** The value of a number in C's or Fortran's spelling, or NaN. Fortran drops the E before a three-digit exponent. */
export function parseDecimal(text: string): number {
  const match = /^([+-]?(?:\d+(?:\.\d*)?|\.\d+))(?:[ed]([+-]?\d+)|([+-]\d{3}))?$/i.exec(text.replaceAll('−', '-'));
  if (!match || (match[3] && !match[1].includes('.'))) return Number.NaN;
  return Number(`${match[1]}e${match[2] ?? match[3] ?? 0}`);
}
