// CalculiX turns shells and beams into solids, and labels the rows of the new nodes with the node that they stand for.
// Its .dof file lists the rows of the deck's own nodes first, in order, and then those of the new ones, node by node.
import { keyOf, keysOf, type Labels } from './labels.js';

const fourOf = (weight: number) => Array<number>(4).fill(weight);

/**
 * The weights of a direction's rows, by their number: the two faces of a shell, with or without a node between them,
 * and the four corners of a beam's section, with or without the four midsides. They are fitted to CalculiX's results.
 */
const DISPLACEMENT = {
  2: [1 / 2, 1 / 2],
  3: [1 / 6, 2 / 3, 1 / 6],
  4: fourOf(1 / 4),
  8: [...fourOf(1 / 4), ...fourOf(0)],
};
const WEIGHTS: Record<'displacement' | 'force', Record<number, number[]>> = {
  displacement: DISPLACEMENT,
  force: { ...DISPLACEMENT, 3: [-1 / 2, 2, -1 / 2] },
};

/** Whether the rows are a real and then an imaginary part with the same labels, as in a sector of a cyclic model. */
export function isCyclic({ node, direction }: Labels): boolean {
  const half = node.length / 2;
  const isRepeated = (list: Int32Array) => list.subarray(half).every((value, i) => value === list[i]);
  return Number.isInteger(half) && isRepeated(node) && isRepeated(direction) && node.some((id) => id !== node[0]);
}

/** The first row of the new nodes. */
function startOfExpanded({ node, direction }: Labels, keys: Float64Array): number {
  const descent = keys.findIndex((key, i) => i > 0 && key <= keys[i - 1]);
  const start = node.indexOf(node[descent]);
  if (node[descent - 1] !== node[descent]) return descent;
  // The rows before the descent are the node's own if they only make up for those that its first new node lacks.
  const counts = [1, 2, 3].map((d) => keys.filter((key) => key === keyOf(node[descent], d)).length);
  const madeUp = counts.every((count) => count === counts[0]) && direction[descent - 1] - (descent - start) !== 0;
  return madeUp ? descent : start;
}

/**
 * The weight of each row in the displacement of its node, or its share of a force there. It is 0 in what a
 * constraint has left of an expanded node, and in the imaginary half of a cyclic model. Nothing if no label repeats.
 */
export function weightsOf(labels: Labels, kind: keyof typeof WEIGHTS = 'displacement'): Float64Array | undefined {
  const keys = keysOf(labels).subarray(0, isCyclic(labels) ? labels.node.length / 2 : undefined);
  const weights = new Float64Array(labels.node.length).fill(1, 0, keys.length);
  if (!keys.toSorted().some((key, i, sorted) => key === sorted[i - 1])) {
    return keys.length < weights.length ? weights : undefined;
  }
  const start = startOfExpanded(labels, keys);
  const own = new Set(keys.subarray(0, start));
  const rowsOf = new Map<number, number[]>();
  for (let row = start; row < keys.length; row++) rowsOf.set(keys[row], [...(rowsOf.get(keys[row]) ?? []), row]);
  // Plane elements keep x and y in their middle layer, and only the faces' motion along z besides.
  const inPlane = [...rowsOf.values()].filter(([row]) => labels.direction[row] < 3);
  const plane = inPlane.length > 0 && inPlane.every((rows) => rows.length === 1);
  for (const [key, rows] of rowsOf) {
    const [node, direction] = [labels.node[rows[0]], labels.direction[rows[0]]];
    const layers = Math.max(...[1, 2, 3].map((d) => rowsOf.get(keyOf(node, d))?.length ?? 0));
    const mean = plane ? [Number(direction < 3)] : rows.length === layers ? WEIGHTS[kind][layers] : undefined;
    for (const [k, row] of rows.entries()) weights[row] = own.has(key) ? 0 : (mean?.[k] ?? 0);
  }
  return weights;
}
