// The nodes of an input deck of CalculiX or Abaqus: lines of "node, x, y, z" under each *NODE.
import { split } from './cells.js';
import type { Dense } from './dense.js';
import { invalid, quoted } from './faults.js';
import { type Lines, parseWords } from './lines.js';

const NODE = /^\*node\s*(,|$)/i;
const CURVILINEAR = /,\s*system\s*=\s*[cs]/i;
const NAMES = ['node', 'x', 'y', 'z'];

/** A table of node, x, y and z. A coordinate that is left out is 0, and z is absent if no node has one. */
export async function readNodes(lines: Lines): Promise<Dense> {
  const nodes: number[][] = [];
  let [inNodes, cols] = [false, 3];
  while (lines.loaded || (await lines.more())) {
    const text = lines.text().trim();
    if (text === '' || text.startsWith('**')) continue;
    if (text.startsWith('*')) {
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
  if (nodes.length === 0) throw invalid('The deck has no *NODE lines. If it includes them, name that file instead.');
  const values = new Float64Array(nodes.length * cols);
  for (const [row, numbers] of nodes.entries()) values.set(numbers, row * cols);
  return { rows: nodes.length, cols, values, byRow: true, names: NAMES.slice(0, cols) };
}
