// The forms in which `squeal` reports the speeds of a sweep.
import type { Eigenpair, Spectrum } from '../quadratic/types.js';

/** A speed's result without the vectors, which a long sweep could not keep. */
export type SpeedReport = Omit<Spectrum, 'eigenvalues'> & { eigenvalues: Omit<Eigenpair, 'vector'>[] };

export function reportOf({ omega, eigenvalues, ...rest }: Spectrum): SpeedReport {
  return { omega, eigenvalues: eigenvalues.map(({ vector: _, ...value }) => value), ...rest };
}

const HEADINGS = ['growth rate Re λ', 'Im λ', 'frequency (Hz)', 'backward error'];
const row = (cells: string[]) => cells.map((cell) => cell.padStart(17)).join('');

export function speedTable({ omega, eigenvalues, message }: SpeedReport): string {
  const count = `${eigenvalues.length} eigenvalue${eigenvalues.length === 1 ? '' : 's'}`;
  const unstable = eigenvalues.filter((value) => value.unstable).length;
  const lines = eigenvalues.map(({ re, im, frequency, residual, unstable }) => {
    const digits = [re, im, frequency].map((value) => (value === 0 ? '0' : value.toPrecision(8)));
    return `${row([...digits, residual.toExponential(1)])}${unstable ? '  UNSTABLE' : ''}`;
  });
  const title = `Ω = ${Number(omega.toPrecision(8))}: ${count}, ${unstable} unstable. ${message}`;
  return [title, ...(lines.length > 0 ? [row(HEADINGS), ...lines] : [])].join('\n');
}

export function sweepCsv(speeds: SpeedReport[]): string {
  const lines = speeds.flatMap(({ omega, eigenvalues, covered }) =>
    eigenvalues.map(({ re, im, frequency, residual, unstable }) =>
      [omega, re, im, frequency, residual, unstable, covered].join(),
    ),
  );
  return `${['omega,re,im,frequency,residual,unstable,covered', ...lines].join('\n')}\n`;
}
