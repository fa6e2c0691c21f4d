// What Abaqus writes for *MATRIX OUTPUT: lines of "node, direction, node, direction, value", and loads under *CLOAD.

import type { Dense } from '../arrays/dense.js';
import { Entries } from '../arrays/entries.js';
import { type Lines, parseWords } from '../bytes/lines.js';
import { invalid, quoted, unsupported } from '../faults.js';
import { isLabel, Numbering } from '../model/labels.js';
import { note } from '../notes.js';
import { split } from '../tables/cells.js';
import type { Table } from '../tables/table.js';

/** The matrix of a table of five columns. Internal nodes have negative numbers. */
export async function labelledEntries(table: Table): Promise<Entries> {
  const numbering = new Numbering();
  const list = Entries.open(false, table.place);
  const numberOf = (node: number, direction: number) => {
    if (isLabel(node, direction)) return numbering.of(node, direction);
    throw invalid(`${table.place(list.count)}: there can be no node ${node}, direction ${direction}.`);
  };
  await table.stream((rows) => {
    for (let p = 0; p < rows.length; p += 5) {
      list.add(numberOf(rows[p], rows[p + 1]), numberOf(rows[p + 2], rows[p + 3]), rows[p + 4]);
    }
  });
  const { labels, placeOf } = numbering.sorted();
  const n = labels.node.length;
  const undeclared = !/unsymmetric/i.test(table.form.heading?.text ?? '');
  return list.renumbered({ rows: n, cols: n, labels, undeclared, notes: table.notes }, placeOf);
}

/**
 * The loads of a file, with a column for each *CLOAD. Their lines are "node, direction, value", or, for a matrix in
 * the coordinate format, "equation value"; those need the `length` of the vectors.
 */
export async function readLoads(lines: Lines, length?: number): Promise<Dense | Entries> {
  const numbering = new Numbering();
  const list = Entries.open(false);
  let [cases, width, equations, imaginary] = [0, 0, 0, false];
  while (lines.loaded || (await lines.more())) {
    const text = lines.skip() ? lines.text().trim() : '';
    if (/^([\s,;]*$|"?\*\*|"?\*(end )?load case)/i.test(text)) continue;
    if (/^"?\*cload/i.test(text)) {
      imaginary = /imaginary|load case\s*=\s*2/i.test(text);
      if (!imaginary) cases++;
      continue;
    }
    if (cases === 0 && !imaginary && /^\p{L}/u.test(text)) continue;
    const numbers = parseWords(split(text, text.includes(',') ? ',' : ' ', lines.widest), lines.number);
    width ||= numbers.length;
    const [id, direction] = numbers;
    const sound =
      width === 3 ? isLabel(id, direction) : width === 2 && Number.isInteger(id) && id > 0 && id <= (length ?? 1e8);
    if (numbers.length !== width || !sound || (cases === 0 && !imaginary)) {
      throw lines.fault(`expected a node, a direction and a load under *CLOAD, but found ${quoted(text)}.`);
    }
    const value = numbers[width - 1];
    if (imaginary && value !== 0) throw unsupported('The load is complex, and only real systems are solved.');
    if (!imaginary) list.add(width === 3 ? numbering.of(id, direction) : id - 1, cases - 1, value);
    equations = Math.max(equations, id);
  }
  const notes = cases > 1 ? [note(`Each of the ${cases} *CLOAD blocks is a load case.`)] : [];
  if (width === 2) return list.as({ rows: length ?? equations, cols: cases, notes });
  const { labels, placeOf } = numbering.sorted();
  return list.renumbered({ rows: labels.node.length, cols: cases, labels, notes }, placeOf, (column) => column);
}
