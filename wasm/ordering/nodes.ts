// The graph of a symmetric pattern, in which each vertex stands for some rows. They are told by `leaders`: a row joins
// the vertex of its leader if that is an earlier row. Any leaders give a sound graph, since a vertex gets the neighbours
// of all its rows.
import { Ints, NO_INTS, NONE } from '../support/arrays';
import { scramble } from './graph';

let rows = 0;
let rowPtr = NO_INTS;
let colIdx = NO_INTS;
/** The leaders of rows that repeat the pattern of the row before. Such a row need not be read. */
let repeats = NO_INTS;
let vertexOf = NO_INTS;
/** The latest vertex that has listed each one. */
let listedBy = NO_INTS;
/** A hash of each vertex with its neighbours, or 0 until it is asked for. */
let hashes = NO_INTS;
/** Vertex v is the `weight[v]` rows from `members[starts[v]]` on. */
let weight = NO_INTS;
let starts = NO_INTS;
let members = NO_INTS;
let first = NO_INTS;
let adjacent = NO_INTS;

/** `work` has room for three integers a row, and `graph` for four and two more. They go in the order above. */
export function begin(
  count: i32,
  pointers: Ints,
  columns: Ints,
  repeated: Ints,
  work: Ints,
  graph: Ints,
  arcs: Ints,
): void {
  rows = count;
  rowPtr = pointers;
  colIdx = columns;
  repeats = repeated;
  vertexOf = work;
  listedBy = vertexOf.from(count);
  hashes = listedBy.from(count);
  weight = graph;
  starts = weight.from(count);
  members = starts.from(count + 1);
  first = members.from(count);
  adjacent = arcs;
}

/** Whether the `length` columns from an address on are those just before it, and have `own` among them. */
function repeatsWith(own: i32, columns: Ints, length: i32): bool {
  const before = columns.from(-length);
  let isCoupled = false;
  let p = 0;
  for (; p + 4 <= length; p += 4) {
    const four = v128.load(changetype<usize>(columns.from(p)));
    if (v128.any_true(v128.xor(four, v128.load(changetype<usize>(before.from(p)))))) return false;
    isCoupled = bool(i32(isCoupled) | i32(v128.any_true(i32x4.eq(four, i32x4.splat(own)))));
  }
  for (; p < length; p++) {
    if (columns[p] !== before[p]) return false;
    if (columns[p] === own) isCoupled = true;
  }
  return isCoupled;
}

/** In a part of `step` rows, lets the row before lead each one that has its pattern and is coupled to it. */
export function findRepeats(
  part: i32,
  _thread: i32,
  step: i32,
  count: i32,
  pointers: Ints,
  columns: Ints,
  leaders: Ints,
): void {
  for (let i = part * step, end = min(count, i + step); i < end; i++) {
    const start = pointers[i];
    const length = pointers[i + 1] - start;
    const isAsLong = i > 0 && start - pointers[i - 1] === length;
    leaders[i] = isAsLong && repeatsWith(i, columns.from(start), length) ? i - 1 : NONE;
  }
}

function lengthOf(i: i32): i32 {
  return rowPtr[i + 1] - rowPtr[i];
}

/** The share that is stored of the square blocks of that width which hold an entry, by a sample of their rows. */
export function shareOfBlocks(width: i32, samples: i32): f64 {
  let stored: f64 = 0;
  let blocks: f64 = 0;
  listedBy.clear(rows);
  for (let k = 0; k < samples; k++) {
    const node = i32(((f64(k) + 0.5) / samples) * (rows / width));
    for (let p = rowPtr[width * node]; p < rowPtr[width * (node + 1)]; p++, stored++) {
      if (listedBy[colIdx[p] / width] !== k) blocks++;
      listedBy[colIdx[p] / width] = k;
    }
  }
  listedBy.clear(rows / width);
  return stored / (blocks * width * width);
}

/** Whether row i has a column in a node that row `longest` reaches, other than their own, or has no others at all. */
function meets(i: i32, longest: i32, from: i32, width: i32): bool {
  let isInside = true;
  for (let p = rowPtr[i], q = rowPtr[longest], end = rowPtr[longest + 1]; p < rowPtr[i + 1]; p++) {
    const node = colIdx[p] - (colIdx[p] % width);
    if (node === from) continue;
    isInside = false;
    while (q < end && colIdx[q] < node) q++;
    if (q < end && colIdx[q] < node + width) return true;
  }
  return isInside;
}

/**
 * Leaders for nodes of `width` rows. Unrelated rows, such as constraints, stay single: as one vertex they would tie far
 * parts. So do those beside a row of more than `most` entries. Returns the number of vertices.
 */
export function findBlocks(width: i32, most: i32, leaders: Ints): i32 {
  let count = 0;
  for (let from = 0; from < rows; from += width) {
    let longest = from;
    for (let i = from + 1; i < from + width; i++) if (lengthOf(i) > lengthOf(longest)) longest = i;
    let areKin = lengthOf(longest) <= most;
    for (let i = from; i < from + width && areKin; i++) areKin = meets(i, longest, from, width);
    for (let i = from; i < from + width; i++) leaders[i] = areKin ? from : NONE;
    count += areKin ? 1 : width;
  }
  return count;
}

/** Numbers the vertices by their first rows, and lists their rows. Returns how many there are. */
export function formVertices(leaders: Ints): i32 {
  let size = 0;
  for (let i = 0; i < rows; i++) {
    const isFirst = u32(leaders[i]) >= u32(i);
    const v = select(size, vertexOf[select(i, leaders[i], isFirst)], isFirst);
    weight[size] = hashes[size] = 0;
    size += i32(isFirst);
    vertexOf[i] = v;
    weight[v] += 1;
  }
  for (let v = 0, end = 0; v < size; v++) starts[v] = end += weight[v];
  for (let i = rows - 1; i >= 0; i--) members[--starts[vertexOf[i]]] = i;
  starts[size] = rows;
  listedBy.clear(size);
  first[0] = 0;
  return size;
}

/** Sorts a list that is nearly sorted. */
function insertAll(list: Ints, start: i32, end: i32): void {
  for (let p = start + 1; p < end; p++) {
    const item = list[p];
    let q = p;
    for (; q > start && list[q - 1] > item; q--) list[q] = list[q - 1];
    list[q] = item;
  }
}

/** Lists the neighbours of the vertices `from` up to `to`. If they are runs of rows, the lists can be `sorted`. */
export function connect(from: i32, to: i32, sorted: bool): void {
  const vertices = vertexOf;
  const listed = listedBy;
  const columns = colIdx;
  const targets = adjacent;
  for (let v = from, arcs = first[from]; v < to; v++) {
    listed[v] = v;
    for (let k = starts[v]; k < starts[v + 1]; k++) {
      const i = members[k];
      if (repeats[i] !== NONE && vertices[i - 1] === v) continue;
      for (let p = rowPtr[i], end = rowPtr[i + 1]; p < end; p++) {
        const u = vertices[columns[p]];
        targets[arcs] = u;
        arcs += i32(listed[u] !== v);
        listed[u] = v;
      }
    }
    if (sorted) insertAll(targets, first[v], arcs);
    first[v + 1] = arcs;
  }
}

function hashOf(v: i32): i32 {
  if (hashes[v] !== 0) return hashes[v];
  let sum = scramble(v);
  for (let p = first[v]; p < first[v + 1]; p++) sum += scramble(adjacent[p]);
  hashes[v] = sum;
  return sum;
}

/**
 * For every `stride`-th vertex, looks for an earlier neighbour that has the same neighbours, and lets that lead it.
 * Returns how many have one.
 */
export function findTwins(from: i32, to: i32, stride: i32, leaders: Ints): i32 {
  let count = 0;
  for (let v = from; v < to; v += stride) {
    const degree = first[v + 1] - first[v];
    for (let p = first[v]; p < first[v + 1]; p++) {
      const u = adjacent[p];
      if (u > v || first[u + 1] - first[u] !== degree || hashOf(u) !== hashOf(v)) continue;
      leaders[members[starts[v]]] = members[starts[u]];
      count++;
      break;
    }
  }
  return count;
}
