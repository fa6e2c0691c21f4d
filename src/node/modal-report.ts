// `modes --participation`, as tables and as columns of a CSV file.
import type { ModalReport } from '../modes/types.js';
import { alignColumns } from './columns.js';

const MOTIONS = ['x', 'y', 'z', 'rx', 'ry', 'rz'];

export const REPORT_COLUMNS = ['participation', 'effective_mass', 'cumulative_mass'].flatMap((name) =>
  MOTIONS.map((motion) => `${name}_${motion}`),
);

/** Those columns for one mode. There are none without a report. */
export const reportCells = ({ participation, effectiveMass, cumulativeMass }: Partial<ModalReport>, mode: number) =>
  [participation, effectiveMass, cumulativeMass].flatMap((rows) => rows?.[mode] ?? []);

/** The lines to print. There are none without a report. */
export function reportTables({
  participation,
  effectiveMass,
  cumulativeMass,
  totalMass,
}: Partial<ModalReport>): string[] {
  if (!participation || !effectiveMass || !cumulativeMass || !totalMass) return [];
  const exponential = (value: number) => value.toExponential(3);
  const share = (mass: number, d: number) => (totalMass[d] > 0 ? `${((100 * mass) / totalMass[d]).toFixed(2)}%` : '-');
  const table = (title: string, rows: number[][], shown: typeof share, ...footer: string[][]) => [
    '',
    title,
    alignColumns([['mode', ...MOTIONS], ...rows.map((row, k) => [`${k + 1}`, ...row.map(shown)]), ...footer], 0),
  ];
  return [
    ...table('Participation factors, along the axes and about them', participation, exponential),
    ...table(
      'Effective masses',
      effectiveMass,
      exponential,
      ['sum', ...cumulativeMass[cumulativeMass.length - 1].map(exponential)],
      ['total', ...totalMass.map(exponential)],
    ),
    ...table('Running sums, as shares of the total', cumulativeMass, share),
  ];
}
