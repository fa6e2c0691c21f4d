// The domains and faces that src/ordering/estimate.ts describes.
import { Ints, NO_INTS, NO_REALS, NONE, Reals } from '../support/arrays';

/** In place of a row's domain. */
const UNSEEN = NONE;
const DENSE = -2;

let rowPtr = NO_INTS;
let colIdx = NO_INTS;
let count = 0;
/**
 * At `a * count + b`, what the rows of domain a add to its face with b. Each entry across adds 1 over the length of the
 * longer of its two rows. Unlike a count of the rows that touch, that hardly depends on the elements' order.
 */
let across = NO_REALS;
/** The rows of each domain, and the width of all its faces. */
let sizes = NO_REALS;
let boundary = NO_REALS;
/** The faces that are left, each as `a * count + b`. */
let faces = NO_INTS;
let domainOf = NO_INTS;
let queue = NO_INTS;
let reached = 0;
let expanded = 0;

/** The rows that have more than one entry. */
export let coupled = 0;
/** The entries of the rows that have been expanded. */
export let entries: f64 = 0;

export function tableBytes(domains: i32): i32 {
  return 12 * domains * domains + 16 * domains;
}

/**
 * Seeds so many domains evenly. Rows of more than `longest` entries are left out. `table` is `tableBytes` zeros, and
 * `work` has room for two integers a row.
 */
export function begin(
  rows: i32,
  pointers: Ints,
  columns: Ints,
  longest: i32,
  domains: i32,
  table: Reals,
  work: Ints,
): void {
  rowPtr = pointers;
  colIdx = columns;
  count = domains;
  across = table;
  sizes = across.from(domains * domains);
  boundary = sizes.from(domains);
  faces = changetype<Ints>(boundary.from(domains));
  domainOf = work;
  queue = work.from(rows);
  for (let i = 0; i < rows; i++) {
    const length = pointers[i + 1] - pointers[i];
    coupled += i32(length > 1);
    work[i] = length > longest ? DENSE : UNSEEN;
  }
  for (let domain = 0; domain < domains; domain++) {
    // The golden ratio's multiples fall in step with no numbering of nodes or grid lines.
    const turns = 0.6180339887498949 * domain;
    const seed = i32((turns - floor(turns)) * rows);
    if (work[seed] !== UNSEEN) continue;
    work[seed] = domain;
    queue[reached++] = seed;
  }
}

function resemblesRowBefore(i: i32): bool {
  const start = rowPtr[i];
  const length = rowPtr[i + 1] - start;
  if (start - rowPtr[i - 1] !== length) return false;
  return colIdx[start] === colIdx[start - length] && colIdx[start + length - 1] === colIdx[start - 1];
}

/** Lets all domains grow breadth first, by at most so many rows together. Returns whether there is more to do. */
export function grow(most: i32): bool {
  const domains = domainOf;
  const columns = colIdx;
  let share: f64 = 0;
  let other = 0;
  for (let k = 0; k < most && expanded < reached; k++) {
    const i = queue[expanded++];
    const own = domains[i];
    const length = rowPtr[i + 1] - rowPtr[i];
    if (k === 0 || i === 0 || queue[expanded - 2] !== i - 1 || domains[i - 1] !== own || !resemblesRowBefore(i)) {
      share = 0;
      for (let p = rowPtr[i], end = p + length; p < end; p++) {
        const j = columns[p];
        const domain = domains[j];
        if (domain === own || domain === DENSE) continue;
        if (domain === UNSEEN) {
          domains[j] = own;
          queue[reached++] = j;
        } else {
          other = domain;
          share += 1 / f64(max(length, rowPtr[j + 1] - rowPtr[j]));
        }
      }
    }
    across[own * count + other] += share;
    sizes[own] += 1;
    entries += length;
  }
  return expanded < reached;
}

/** Among so many faces, the one that fills the least a row. */
function cheapestOf(faceCount: i32): i32 {
  let best = faces[0];
  let least = Infinity;
  for (let k = 0; k < faceCount; k++) {
    const width = across[faces[k]];
    const fill = ((boundary[faces[k] / count] - width) * (boundary[faces[k] % count] - width)) / width;
    if (fill < least) {
      least = fill;
      best = faces[k];
    }
  }
  return best;
}

/** The flops within the domains, and of eliminating the faces between them. `across` becomes the faces' widths. */
export function countFlops(): f64 {
  const width = across;
  let faceCount = 0;
  let flops: f64 = 0;
  for (let a = 0; a < count; a++) {
    for (let b = 0; b < count; b++) {
      if (a < b) width[a * count + b] = width[b * count + a] += width[a * count + b];
      boundary[a] += width[a * count + b];
      if (a < b && width[a * count + b] > 0) faces[faceCount++] = a * count + b;
    }
    flops += (min(sizes[a], boundary[a]) * boundary[a] * boundary[a]) / 4;
  }
  while (faceCount > 0) {
    const next = cheapestOf(faceCount);
    const kept = next / count;
    const gone = next % count;
    const front = boundary[kept] + boundary[gone] - width[next];
    const rest = front - width[next];
    boundary[kept] = rest;
    flops += (front * front * front - rest * rest * rest) / 3;
    let left = 0;
    for (let k = 0; k < faceCount; k++)
      if (faces[k] / count !== gone && faces[k] % count !== gone) faces[left++] = faces[k];
    faceCount = left;
    for (let b = 0; b < count; b++) {
      const moved = width[gone * count + b];
      width[b * count + gone] = 0;
      if (moved === 0 || b === kept) continue;
      if (width[kept * count + b] === 0) faces[faceCount++] = kept * count + b;
      width[b * count + kept] = width[kept * count + b] += moved;
    }
  }
  return flops;
}
