// CalculiX's .sti and .mas files are bare lists of the upper triangle. Its .dof file labels their rows.
import { columnOf } from '../arrays/dense.js';
import { Entries } from '../arrays/entries.js';
import type { Source } from '../bytes/input.js';
import { invalid } from '../faults.js';
import { type Labels, labelsFrom } from '../model/labels.js';
import { type ReadOptions, readColumns } from '../read.js';

/** Reads a column of NODE.DIRECTION, or the two as columns of their own. */
export async function readLabels(source: Source, options: Pick<ReadOptions, 'signal'> = {}): Promise<Labels> {
  const table = await readColumns(source, options);
  if (table instanceof Entries || table.cols > 2) {
    throw invalid('Each line must be a node and a direction, such as 12.3.');
  }
  const first = columnOf(table, 0);
  const place = (row: number) => `Row ${row + 1}`;
  if (table.cols === 2) return labelsFrom(first, columnOf(table, 1), place);
  const directions = first.map((label) => Math.round((label % 1) * 1e4) / 1e3);
  return labelsFrom(first.map(Math.floor), directions, place);
}
