// Slices that keep together the nodes which a second matrix ties to each other.
import type { Pattern } from '../../../sparse/pattern.js';
import { isFarShorter, type Nodes, type Shape, teamFor, WINDOW } from './slices.js';

/** The nodes with these labels, in the groups that a pattern ties; undefined if each stands alone. */
export function groupsOf(labels: Int32Array, { rowPtr, colIdx }: Pattern): number[][] | undefined {
  const nodeOf = new Int32Array(rowPtr.length - 1);
  for (let node = 0; node < labels.length; node++) {
    const first = labels[node] >>> 2;
    for (let row = first; row < first + (labels[node] & 3); row++) nodeOf[row] = node;
  }
  // Each node points to an earlier one of its group, and the first to itself.
  const earlier = new Int32Array(labels.length).map((_, node) => node);
  function firstOf(member: number): number {
    let node = member;
    while (earlier[node] !== node) node = earlier[node] = earlier[earlier[node]];
    return node;
  }
  let isTied = false;
  for (let row = 0; row < nodeOf.length; row++) {
    for (let p = rowPtr[row]; p < rowPtr[row + 1]; p++) {
      if (nodeOf[colIdx[p]] === nodeOf[row]) continue;
      const [a, b] = [firstOf(nodeOf[row]), firstOf(nodeOf[colIdx[p]])];
      earlier[Math.max(a, b)] = Math.min(a, b);
      isTied = true;
    }
  }
  if (!isTied) return undefined;
  const groups = Array.from(labels, (): number[] => []);
  for (let node = 0; node < labels.length; node++) groups[firstOf(node)].push(node);
  return groups.filter(({ length }) => length > 0);
}

/** The nodes in an order in which each step is a slice of whole groups, none of which may outnumber the slots. */
export function packed(
  { lengths, tile }: Pick<Nodes, 'lengths' | 'tile'>,
  groups: number[][],
  shape: Pick<Shape, 'slots' | 'depth'>,
) {
  const order: number[] = [];
  const stepPtr: number[] = [];
  for (let start = 0; start < groups.length; start += WINDOW) {
    const window = groups
      .slice(start, start + WINDOW)
      .map((members) => ({ members, length: members.reduce((most, node) => Math.max(most, lengths[node]), 0) }));
    let [room, longest] = [0, 0];
    for (const { members, length } of window.sort((a, b) => b.length - a.length)) {
      if (members.length > room || isFarShorter(length, longest)) {
        stepPtr.push(order.length);
        [room, longest] = [shape.slots / teamFor(length, tile, shape, members.length), length];
      }
      order.push(...members);
      room -= members.length;
    }
  }
  return { order: Int32Array.from(order), stepPtr: [...stepPtr, order.length] };
}
