// The size of a complete factor, predicted in one pass over the pattern, before any ordering. The graph is cut into
// domains of about as many rows each, however it is graded. Joining them two by two is a nested dissection from the
// bottom up, whose separators are the faces between them.
import type { CsrMatrix } from '../sparse/csr.js';
import type { Pacer } from '../support/pacer.js';
import { longestSparseRow } from './vertices.js';

export interface FactorSize {
  /** The entries of L below its diagonal. */
  entries: number;
  /** Multiplications and additions, each counted. */
  flops: number;
}

const MOST_DOMAINS = 128;
/** In place of a row's domain. */
const [UNSEEN, DENSE] = [MOST_DOMAINS, MOST_DOMAINS + 1];
/** Rows between looks at the clock. */
const SLICE = 4096;
/** The flops after the better ordering over those counted here, in the mean over grids and meshes of all kinds. */
const CALIBRATION = 4;

/** Domains that grow breadth first, all at once, from rows that are spread evenly. Dense rows are left out. */
class Domains {
  readonly count: number;
  readonly rows: Int32Array;
  /**
   * At `a * count + b`, what the rows of domain a add to its face with b. Each entry across adds 1 over the length of the
   * longer of its two rows. Unlike a count of the rows that touch, that hardly depends on the elements' order.
   */
  readonly across: Float64Array;
  /** The rows of A that have more than one entry. */
  coupled = 0;
  /** The entries of the rows that have been expanded. */
  entries = 0;
  private readonly domainOf: Uint8Array;
  private readonly queue: Int32Array;
  private reached = 0;
  private expanded = 0;

  constructor(private readonly A: CsrMatrix) {
    const { rows, rowPtr, colIdx } = A;
    // A domain should hold a row's neighbours twice over.
    this.count = Math.min(MOST_DOMAINS, Math.ceil(rows ** 2 / (2 * colIdx.length + 1)));
    this.rows = new Int32Array(this.count);
    this.across = new Float64Array(this.count ** 2);
    this.queue = new Int32Array(rows);
    this.domainOf = new Uint8Array(rows).fill(UNSEEN);
    const longest = longestSparseRow(A);
    for (let i = 0; i < rows; i++) {
      const length = rowPtr[i + 1] - rowPtr[i];
      if (length > 1) this.coupled++;
      if (length > longest) this.domainOf[i] = DENSE;
    }
    for (let domain = 0; domain < this.count; domain++) {
      // The golden ratio's multiples fall in step with no numbering of nodes or grid lines.
      const seed = Math.floor(rows * ((domain * 0.6180339887498949) % 1));
      if (this.domainOf[seed] !== UNSEEN) continue;
      this.domainOf[seed] = domain;
      this.queue[this.reached++] = seed;
    }
  }

  /** Expands a slice of the rows that have been reached, and returns whether any are left. */
  grow(): boolean {
    const { A, domainOf, queue, across, rows, count } = this;
    const { rowPtr, colIdx } = A;
    let { reached, expanded, entries } = this;
    let [share, other] = [0, 0];
    for (let k = 0; k < SLICE && expanded < reached; k++) {
      const i = queue[expanded++];
      const own = domainOf[i];
      const length = rowPtr[i + 1] - rowPtr[i];
      if (k === 0 || queue[expanded - 2] !== i - 1 || domainOf[i - 1] !== own || !resemblesRowBefore(A, i)) {
        share = 0;
        for (let p = rowPtr[i], end = p + length; p < end; p++) {
          const j = colIdx[p];
          const domain = domainOf[j];
          if (domain === own || domain === DENSE) continue;
          if (domain === UNSEEN) {
            domainOf[j] = own;
            queue[reached++] = j;
          } else {
            other = domain;
            share += 1 / Math.max(length, rowPtr[j + 1] - rowPtr[j]);
          }
        }
      }
      across[own * count + other] += share;
      rows[own]++;
      entries += length;
    }
    [this.reached, this.expanded, this.entries] = [reached, expanded, entries];
    return expanded < reached;
  }
}

function resemblesRowBefore({ rowPtr, colIdx }: CsrMatrix, i: number): boolean {
  const start = rowPtr[i];
  const length = rowPtr[i + 1] - start;
  if (start - rowPtr[i - 1] !== length) return false;
  return colIdx[start] === colIdx[start - length] && colIdx[start + length - 1] === colIdx[start - 1];
}

/** The flops within the domains, and of eliminating the faces between them, first the one that fills the least a row. */
function flopsOf({ count, rows, across }: Domains): number {
  const width = new Float64Array(count * count);
  const boundary = new Float64Array(count);
  let faces: number[] = [];
  for (let a = 0; a < count; a++) {
    for (let b = 0; b < count; b++) {
      width[a * count + b] = across[a * count + b] + across[b * count + a];
      boundary[a] += width[a * count + b];
      if (a < b && width[a * count + b] > 0) faces.push(a * count + b);
    }
  }
  const fill = (face: number) =>
    ((boundary[Math.floor(face / count)] - width[face]) * (boundary[face % count] - width[face])) / width[face];
  let flops = boundary.reduce((sum, size, a) => sum + (Math.min(rows[a], size) * size ** 2) / 4, 0);
  while (faces.length > 0) {
    const next = faces.reduce((best, face) => (fill(face) < fill(best) ? face : best));
    const [kept, gone] = [Math.floor(next / count), next % count];
    const front = boundary[kept] + boundary[gone] - width[next];
    boundary[kept] = front - width[next];
    flops += (front ** 3 - boundary[kept] ** 3) / 3;
    faces = faces.filter((face) => Math.floor(face / count) !== gone && face % count !== gone);
    for (let b = 0; b < count; b++) {
      const moved = width[gone * count + b];
      width[b * count + gone] = 0;
      if (moved === 0 || b === kept) continue;
      if (width[kept * count + b] === 0) faces.push(kept * count + b);
      width[b * count + kept] = width[kept * count + b] += moved;
    }
  }
  return flops;
}

/** Columns of one length would have √(flops·rows) entries. Real factors have from 0.4 to 0.9 of that. */
export const sizeFromFlops = (flops: number, rows: number): FactorSize => ({
  flops,
  entries: 0.65 * Math.sqrt(flops * rows),
});

/**
 * On grids and meshes, graded or not, the flops are within about a factor of 2 of those after the better ordering. On a
 * network with hubs they can be far too many, and on a hundred or more separate bodies too few.
 */
export async function estimateFactor(A: CsrMatrix, pacer: Pacer): Promise<FactorSize> {
  const domains = new Domains(A);
  while (domains.grow()) await pacer.breathe();
  const entries = A.colIdx.length;
  // Parts without a seed are taken to be like the others. Even a factor without fill has half of a row in each column.
  const counted = (flopsOf(domains) * entries) / Math.max(1, domains.entries) + entries ** 2 / (4 * A.rows || 1);
  return sizeFromFlops(CALIBRATION * counted, domains.coupled);
}
