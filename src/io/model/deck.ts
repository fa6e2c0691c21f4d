// The nodes of an input deck of CalculiX or Abaqus: lines of "node, x, y, z" under each *NODE.

import type { Dense } from '../arrays/dense.js';
import { type Lines, parseWords } from '../bytes/lines.js';
import { invalid, quoted } from '../faults.js';
import { split } from '../tables/cells.js';

const NODE = /^\*node\s*(,|$)/i;
const CURVILINEAR = /,\s*system\s*=\s*[cs]/i;
const INCLUDE = /^\*include\b|^\*node\s*,(.*,)?\s*input\s*=/i;
const NAMES = ['node', 'x', 'y', 'z'];
const MOST_NAMED = 3;

/** What to say of the lines that name other files. A reader has only the content of this one. */
function notFollowed(includes: string[]): string | undefined {
  if (includes.length === 0) return undefined;
  const more = includes.length > MOST_NAMED ? ` and ${includes.length - MOST_NAMED} more` : '';
  const named = includes.slice(0, MOST_NAMED).map(quoted).join(', ');
  return `Included files are not read: ${named}${more}. If the nodes are there, name that file instead, or paste them in.`;
}

/** A table of node, x, y and z. A coordinate that is left out is 0, and z is absent if no node has one. */
export async function readNodes(lines: Lines): Promise<Dense> {
  const nodes: number[][] = [];
  const includes: string[] = [];
  let [inNodes, cols] = [false, 3];
  while (lines.loaded || (await lines.more())) {
    const text = lines.text().trim();
    if (text === '' || text.startsWith('**')) continue;
    if (text.startsWith('*')) {
      if (INCLUDE.test(text)) includes.push(text);
      inNodes = NODE.test(text);
      if (inNodes && CURVILINEAR.test(text)) throw lines.fault('only rectangular coordinates are read.');
    } else if (inNodes) {
      // A normal may follow the coordinates.
      const words = split(text, ',', lines.widest).slice(0, NAMES.length);
      const numbers = parseWords(
        words.map((word, k) => (k > 0 && word === '' ? '0' : word)),
        lines.number,
      );
      if (!Number.isInteger(numbers[0])) throw lines.fault(`expected a node's number, but found ${quoted(text)}.`);
      nodes.push(numbers);
      cols = Math.max(cols, numbers.length);
    }
  }
  const unread = notFollowed(includes);
  if (nodes.length === 0) throw invalid(`The deck has no *NODE lines with nodes. ${unread ?? ''}`.trimEnd());
  const values = new Float64Array(nodes.length * cols);
  for (const [row, numbers] of nodes.entries()) values.set(numbers, row * cols);
  return { rows: nodes.length, cols, values, byRow: true, names: NAMES.slice(0, cols), unread };
}
