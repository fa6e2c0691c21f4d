// Two neighbours with weak diagonal entries, such as a state and its equation in a control problem, can only be a pivot
// together. An ordering that does not know this parts them, and one is delayed up the tree and swells every front on its
// way. So such rows are matched first, and each pair is ordered as one node (Duff and Pralet, 2005).
import { type CsrMatrix, find } from '../sparse/csr.js';
import { equilibrate } from '../sparse/equilibration.js';
import type { Pacer } from '../support/pacer.js';
import { type Analysis, renumbered } from './symbolic.js';

/** A diagonal entry is weak below the first, where the largest entry of each row is 1, and no use below the second. */
const WEAK = 0.01;
const USELESS = 1e-9;
/** The least entry that may couple a pair, in one round of the matching after another. */
const COUPLINGS = [0.9, 0.5, 0.1];
/** The longest chain of rows that change partners to free one, and the entries looked at for each of A. */
const CHAIN = 8;
const EFFORT = 8;
const SAMPLES = 200;
/** Rows between looks at the clock. */
const SLICE = 4096;
/** Fewer weak rows than this share are cheaper to delay. */
const FEW = 0.02;

function diagonalOf(A: CsrMatrix, i: number): number {
  const p = find(A, i, i);
  return p < 0 ? 0 : Math.abs(A.values[p]);
}

/** Whether many rows have a largest entry that dwarfs both of its diagonal entries. */
function seemsToNeedPairs(A: CsrMatrix): boolean {
  const { rows, rowPtr, colIdx, values } = A;
  const samples = Math.min(rows, SAMPLES);
  let found = 0;
  for (let s = 0; s < samples; s++) {
    const i = Math.floor((s * rows) / samples);
    if (rowPtr[i] === rowPtr[i + 1]) continue;
    let best = rowPtr[i];
    for (let p = best; p < rowPtr[i + 1]; p++) if (Math.abs(values[p]) > Math.abs(values[best])) best = p;
    if (Math.max(diagonalOf(A, i), diagonalOf(A, colIdx[best])) < WEAK * Math.abs(values[best])) found++;
  }
  return found > FEW * samples;
}

class Matching {
  /** Each row's partner, or −1. */
  readonly partner: Int32Array;
  /** The magnitudes of the scaled diagonal. */
  readonly diagonal: Float64Array;
  /** No row with a larger diagonal entry is taken for a partner. */
  strongest = WEAK;
  /** The rows that have a partner, as long as only weak ones do. */
  paired = 0;
  private readonly scale: Float64Array;
  private readonly visited: Int32Array;
  /** A longer row is no partner: it would make its pair as long. */
  private readonly longest: number;
  private search = 0;
  private effort: number;

  constructor(private readonly A: CsrMatrix) {
    this.partner = new Int32Array(A.rows).fill(-1);
    this.visited = new Int32Array(A.rows);
    this.diagonal = new Float64Array(A.rows);
    this.scale = equilibrate(A);
    for (let i = 0; i < A.rows; i++) this.diagonal[i] = diagonalOf(A, i) * this.scale[i] * this.scale[i];
    this.longest = Math.sqrt(A.values.length) + 16;
    this.effort = EFFORT * A.values.length;
  }

  /** Lists the short rows without a partner whose diagonal entry is at most `weakest`. Returns their number. */
  listSingle(weakest: number, list: Int32Array): number {
    const { rows, rowPtr } = this.A;
    let count = 0;
    for (let i = 0; i < rows; i++) {
      if (this.partner[i] < 0 && this.diagonal[i] <= weakest && rowPtr[i + 1] - rowPtr[i] <= this.longest)
        list[count++] = i;
    }
    return count;
  }

  /** Looks for partners for the rows, through entries of at least `least`. Up to `chain` pairs may be rearranged. */
  seek(rows: Int32Array, least: number, chain: number): void {
    for (let k = 0; k < rows.length; k++) {
      const i = rows[k];
      if (this.partner[i] >= 0) continue;
      this.visited[i] = ++this.search;
      if (this.takeFree(i, least) || this.displace(i, least, chain)) this.paired += 2;
    }
  }

  /** Gives row i its best free neighbour: the one with the largest entry, and of nearly equal ones the shortest row. */
  private takeFree(i: number, least: number): boolean {
    const { rowPtr, colIdx, values } = this.A;
    const { partner, scale } = this;
    let best = -1;
    for (let p = rowPtr[i], merit = 0; p < rowPtr[i + 1]; p++) {
      const j = colIdx[p];
      if (partner[j] >= 0 || j === i || this.diagonal[j] > this.strongest) continue;
      const size = Math.abs(values[p]) * scale[i] * scale[j];
      const length = rowPtr[j + 1] - rowPtr[j];
      if (size < least || length > this.longest || size * (1 + 1 / length) <= merit) continue;
      best = j;
      merit = size * (1 + 1 / length);
    }
    if (best >= 0) this.join(i, best);
    return best >= 0;
  }

  /** Gives row i a partner whose former one finds another, along an alternating path of at most `depth` pairs. */
  private displace(i: number, least: number, depth: number): boolean {
    const { rowPtr, colIdx, values } = this.A;
    const { partner, scale, visited } = this;
    this.effort -= rowPtr[i + 1] - rowPtr[i];
    for (let p = rowPtr[i]; p < rowPtr[i + 1] && depth > 0 && this.effort > 0; p++) {
      const j = colIdx[p];
      const other = partner[j];
      if (other < 0 || visited[j] === this.search || Math.abs(values[p]) * scale[i] * scale[j] < least) continue;
      visited[j] = visited[other] = this.search;
      // Row i must not look free to those after it.
      const held = partner[i];
      partner[i] = j;
      if (this.diagonal[other] > WEAK) partner[other] = -1;
      else if (!this.takeFree(other, least) && !this.displace(other, least, depth - 1)) {
        partner[i] = held;
        continue;
      }
      this.join(i, j);
      return true;
    }
    return false;
  }

  private join(i: number, j: number): void {
    this.partner[i] = j;
    this.partner[j] = i;
  }
}

/** Finds partners for as many rows with a diagonal entry up to `weakest` as it can. Returns how many are left. */
async function match(matching: Matching, weakest: number, pacer: Pacer): Promise<number> {
  const single = new Int32Array(matching.partner.length);
  let count = matching.listSingle(weakest, single);
  for (const least of COUPLINGS) {
    for (const chain of [0, CHAIN]) {
      for (let from = 0; from < count; from += SLICE) {
        if (pacer.due()) await pacer.pause();
        matching.seek(single.subarray(from, Math.min(count, from + SLICE)), least, chain);
      }
      if (count > 0) count = matching.listSingle(weakest, single);
    }
  }
  return count;
}

/**
 * Each row's partner, unless too few have one. A weak row beside a strong one is delayed only until that is eliminated,
 * which as a rule costs less than ordering them together. But where most are paired, the remaining ones follow suit.
 */
async function findPartners(A: CsrMatrix, pacer: Pacer): Promise<Int32Array | undefined> {
  if (!seemsToNeedPairs(A)) return undefined;
  const matching = new Matching(A);
  const single = await match(matching, WEAK, pacer);
  if (matching.paired <= FEW * A.rows) return undefined;
  if (single < matching.paired) {
    matching.strongest = Number.POSITIVE_INFINITY;
    await match(matching, USELESS, pacer);
  }
  return matching.partner;
}

/** The pattern of A with each pair's rows side by side and alike, and the row of A for each of its rows. Not sorted. */
function pairedPattern({ rows: n, rowPtr, colIdx }: CsrMatrix, partner: Int32Array) {
  const [original, first] = [new Int32Array(n), new Int32Array(n)];
  let most = 0;
  for (let i = 0, k = 0; i < n; i++) {
    most += (rowPtr[i + 1] - rowPtr[i] + 1) * (partner[i] < 0 ? 2 : 4);
    if (partner[i] >= 0 && partner[i] < i) continue;
    first[i] = k;
    original[k++] = i;
    if (partner[i] < 0) continue;
    first[partner[i]] = first[i];
    original[k++] = partner[i];
  }
  const [pointers, columns, seenBy] = [new Int32Array(n + 1), new Int32Array(most), new Int32Array(n).fill(-1)];
  for (let k = 0, at = 0; k < n; ) {
    const end = k + (partner[original[k]] < 0 ? 1 : 2);
    for (let r = k; r < end; r++) columns[at++] = r;
    seenBy[k] = k;
    for (let r = k; r < end; r++) {
      for (let p = rowPtr[original[r]]; p < rowPtr[original[r] + 1]; p++) {
        const j = first[colIdx[p]];
        if (seenBy[j] === k) continue;
        seenBy[j] = k;
        columns[at++] = j;
        if (partner[colIdx[p]] >= 0) columns[at++] = j + 1;
      }
    }
    pointers[++k] = at;
    if (k === end) continue;
    for (let p = pointers[k - 1]; p < pointers[k]; p++) columns[at++] = columns[p];
    pointers[++k] = at;
  }
  const pattern = { rows: n, cols: n, rowPtr: pointers, colIdx: columns.subarray(0, pointers[n]) };
  return { pattern: { ...pattern, values: new Float64Array(0) }, original };
}

/** Has `analyser` order and analyse the pattern of A, in which each weak row forms a node with its partner. Those may be `known`. */
export async function analyseInPairs(
  A: CsrMatrix,
  analyser: (pattern: CsrMatrix) => Promise<Analysis>,
  pacer: Pacer,
  known?: Int32Array,
): Promise<Analysis> {
  const partner = known ?? (await findPartners(A, pacer));
  if (!partner) return analyser(A);
  await pacer.breathe();
  const { pattern, original } = pairedPattern(A, partner);
  return { ...renumbered(await analyser(pattern), original), nonzeros: A.colIdx.length };
}
