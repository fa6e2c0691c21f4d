// The files that label the rows of a matrix: CalculiX's .dof, and Ansys's .mapping.
import { columnOf } from '../arrays/dense.js';
import { Entries } from '../arrays/entries.js';
import type { Source } from '../bytes/input.js';
import { invalid } from '../faults.js';
import { type ReadOptions, readColumns } from '../read.js';
import { countsFrom } from '../tables/table.js';
import { type Labels, labelsFrom } from './labels.js';

/** Reads a column of NODE.DIRECTION; or the two as columns of their own, which may follow the row's number. */
export async function readLabels(source: Source, options: Pick<ReadOptions, 'signal'> = {}): Promise<Labels> {
  const table = await readColumns(source, options);
  if (
    table instanceof Entries ||
    table.cols > 3 ||
    (table.cols === 3 && countsFrom(columnOf(table, 0)) === undefined)
  ) {
    throw invalid(
      "Each line must be a node and a direction, such as 12.3, or a row's number, its node and UX or the like.",
    );
  }
  // Such as that a column of words was left out, after which the others would be taken for what they are not.
  const doubt = table.notes?.find(({ level }) => level === 'note');
  if (doubt) throw invalid(`${doubt.message} Name the columns node and direction.`);
  const last = columnOf(table, table.cols - 1);
  const place = (row: number) => `Row ${row + 1}`;
  if (table.cols > 1) return labelsFrom(columnOf(table, table.cols - 2), last, place);
  const directions = last.map((label) => Math.round(Math.abs(label % 1) * 1e4) / 1e3);
  return labelsFrom(last.map(Math.trunc), directions, place);
}
