// The elimination tree (Liu, 1986), the column counts (Gilbert, Ng and Peyton, 1994) and the fronts, in near-linear
// time. A vertex stands for a node: some rows with one pattern. Except in the graph, vertices go by their position.
import { Ints, NO_INTS, NONE, startOf } from '../support/arrays';
import { costOf, entriesOf, flopsOf, peakOf } from './costs';

let size = 0;
let first = NO_INTS;
let adjacent = NO_INTS;
/** Where each vertex's neighbours that come before it end, once `growTree` has put them first. */
let middle = NO_INTS;
/** The rows of the graph's vertex v are `members[starts[v]]` up to `members[starts[v + 1]]`. */
let starts = NO_INTS;
let members = NO_INTS;
let vertexAt = NO_INTS;
let position = NO_INTS;
let parent = NO_INTS;
/** A shortcut towards the root; later the front of each vertex. */
let link = NO_INTS;
/** The latest column that had an entry in each row; later the latest vertex that was listed in each front. */
let latest = NO_INTS;
/** The rows of L below each vertex's own. */
let below = NO_INTS;
/** The first vertex of each vertex's subtree. */
let lowest = NO_INTS;
let spare = NO_INTS;

export let entries: f64 = 0;
export let stored: f64 = 0;
export let flops: f64 = 0;

export function workBytes(vertices: i32): f64 {
  return 36 * (vertices as f64);
}

/** Takes a graph with its vertices' rows, and zeroed work space. */
export function begin(vertices: i32, pointers: Ints, neighbours: Ints, rowStarts: Ints, rows: Ints, work: Ints): void {
  size = vertices;
  first = pointers;
  adjacent = neighbours;
  starts = rowStarts;
  members = rows;
  below = work;
  middle = below.from(size);
  lowest = middle.from(size);
  vertexAt = lowest.from(size);
  spare = vertexAt.from(size);
  position = spare.from(size);
  parent = position.from(size);
  link = parent.from(size);
  latest = link.from(size);
  position.clear(4 * size);
}

/** Puts each vertex where the first of its rows is in `order`, which adds no fill. `work` has room for each row. */
export function placeVertices(order: Ints, work: Ints): void {
  for (let v = 0; v < size; v++) for (let i = starts[v]; i < starts[v + 1]; i++) work[members[i]] = v;
  for (let at = 0, k = 0; at < starts[size]; at++) {
    const v = work[order[at]];
    if (position[v] !== NONE) continue;
    position[v] = k;
    vertexAt[k++] = v;
  }
}

function weightAt(k: i32): i32 {
  return starts[vertexAt[k] + 1] - starts[vertexAt[k]];
}

/** Adds the vertices `from` up to `to` to the elimination tree. */
export function growTree(from: i32, to: i32): void {
  const shortcut = link;
  const places = position;
  const neighbours = adjacent;
  for (let k = from; k < to; k++) {
    const v = vertexAt[k];
    let earlier = first[v];
    for (let p = earlier, end = first[v + 1]; p < end; p++) {
      const u = neighbours[p];
      neighbours[p] = neighbours[earlier];
      neighbours[earlier] = u;
      earlier += (places[u] < k) as i32;
    }
    middle[v] = earlier;
    for (let p = first[v]; p < earlier; p++) {
      for (let j = places[neighbours[p]]; j < k; ) {
        const above = shortcut[j];
        shortcut[j] = k;
        if (above === NONE) parent[j] = k;
        j = above === NONE ? k : above;
      }
    }
  }
}

/** Moves the vertex at k to label[k]. */
function renumber(label: Ints): void {
  for (let v = 0; v < size; v++) {
    position[v] = label[position[v]];
    vertexAt[position[v]] = v;
  }
}

/** Renumbers the vertices so that each subtree is a run that ends with its root. */
export function postorder(): void {
  const room = spare;
  const label = link;
  for (let k = 0; k < size; k++) {
    room[k]++;
    if (parent[k] !== NONE) room[parent[k]] += room[k];
  }
  // From the roots down, each subtree takes the end of what is left of its parent's run.
  for (let k = size - 1, left = size; k >= 0; k--) {
    const above = parent[k];
    label[k] = (above === NONE ? left : room[above]) - 1;
    lowest[label[k]] = label[k] + 1 - room[k];
    if (above === NONE) left -= room[k];
    else room[above] -= room[k];
    room[k] = label[k];
  }
  for (let k = 0; k < size; k++) room[label[k]] = parent[k] === NONE ? NONE : label[parent[k]];
  spare = parent;
  parent = room;
  renumber(label);
  link.clear(size);
  for (let k = 0; k < size; k++) spare[k] = weightAt(k);
}

/** The lowest ancestor of k that `countColumns` has not finished. */
function openAncestor(k: i32): i32 {
  let top = k;
  while (link[top] !== NONE) top = link[top];
  while (k !== top) {
    const next = link[k];
    link[k] = top;
    k = next;
  }
  return top;
}

/**
 * Row i of L is the union of the paths from its entries in A up to i. Its weight is added where a path begins and taken
 * off where that meets the one before, so that a column's count is the sum over its subtree.
 */
export function countColumns(from: i32, to: i32): void {
  const places = position;
  const neighbours = adjacent;
  const columns = latest;
  for (let k = from; k < to; k++) {
    const least = lowest[k];
    for (let p = middle[vertexAt[k]], end = first[vertexAt[k] + 1]; p < end; p++) {
      const i = places[neighbours[p]];
      const before = columns[i];
      columns[i] = k;
      // A path from within this subtree passes through k already.
      if (before >= least) continue;
      below[k] += spare[i];
      below[before === NONE ? i : openAncestor(before)] -= spare[i];
    }
    link[k] = parent[k];
    if (parent[k] !== NONE) below[parent[k]] += below[k];
  }
}

/** Lets each vertex join its parent's front if the zeros cost less than a front of its own. Returns the fronts. */
export function mergeVertices(): i32 {
  const pivots = spare;
  let fronts = 0;
  for (let k = 0; k < size; k++) {
    entries += entriesOf(weightAt(k), below[k]);
    flops += flopsOf(weightAt(k), below[k]);
    const above = parent[k];
    const joins =
      above !== NONE &&
      costOf(pivots[k] + pivots[above], below[above]) <=
        costOf(pivots[k], below[k]) + costOf(pivots[above], below[above]);
    if (joins) pivots[above] += pivots[k];
    else stored += entriesOf(pivots[k], below[k]);
    link[k] = joins ? NONE : fronts++;
  }
  return fronts;
}

/** Describes the fronts, in zeroed arrays, and rearranges the vertices and `order` so that each front is a run. */
export function formFronts(fronts: i32, order: Ints, ends: Ints, parents: Ints, restEnds: Ints): void {
  const frontOf = link;
  const label = spare;
  for (let k = size - 1; k >= 0; k--) {
    const above = parent[k] === NONE ? NONE : frontOf[parent[k]];
    if (frontOf[k] === NONE) frontOf[k] = above;
    else {
      parents[frontOf[k]] = above;
      restEnds[frontOf[k]] = min(max(0, below[k]), starts[size]);
    }
    ends[frontOf[k]]++;
  }
  for (let f = 1; f < fronts; f++) ends[f] += ends[f - 1];
  for (let k = size - 1; k >= 0; k--) label[k] = --ends[frontOf[k]];
  for (let k = 0; k < size; k++) below[vertexAt[k]] = frontOf[k];
  // From here on, `link` goes by the vertices of the graph.
  link = below;
  renumber(label);
  for (let k = 0, at = 0; k < size; k++) {
    const v = vertexAt[k];
    for (let i = starts[v]; i < starts[v + 1]; i++) order[at++] = members[i];
    ends[link[v]] = at;
  }
}

/** Turns the lengths of the fronts' lists into their ends. Returns their sum. */
export function beginLists(fronts: i32, restEnds: Ints): f64 {
  let total: f64 = 0;
  for (let f = 0; f < fronts; f++) {
    spare[f] = total as i32;
    latest[f] = NONE;
    total += restEnds[f];
    restEnds[f] = total as i32;
  }
  return total;
}

/** Lists the rows of the vertices `from` up to `to` in the fronts that pass them on, as far as there is room. */
export function listRows(from: i32, to: i32, parents: Ints, restEnds: Ints, rest: Ints): void {
  const next = spare;
  const frontOf = link;
  for (let k = from; k < to; k++) {
    const v = vertexAt[k];
    const own = frontOf[v];
    for (let p = first[v], end = middle[v]; p < end; p++) {
      for (let f = frontOf[adjacent[p]]; f < own && latest[f] !== k; f = parents[f]) {
        latest[f] = k;
        for (let i = starts[v]; i < starts[v + 1]; i++, next[f]++)
          if (next[f] < restEnds[f]) rest[next[f]] = members[i];
      }
    }
  }
}

/** Whether each list just filled its room, as it does if the pattern is symmetric. If not, leaves the true lengths. */
export function listsFit(fronts: i32, restEnds: Ints): bool {
  let fit = true;
  for (let f = 0; f < fronts; f++) if (spare[f] !== restEnds[f]) fit = false;
  if (!fit) for (let f = fronts - 1; f >= 0; f--) restEnds[f] = spare[f] - startOf(restEnds, f);
  return fit;
}

/** The most bytes that L and the contribution blocks take at once, on one thread. */
export function peakBytes(single: bool, fronts: i32, ends: Ints, parents: Ints, restEnds: Ints): f64 {
  return single
    ? peakOf<f32>(fronts, ends, parents, restEnds, spare)
    : peakOf<f64>(fronts, ends, parents, restEnds, spare);
}
