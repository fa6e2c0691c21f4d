// S = A[k, k] − A[k, e]·A[e, e]⁻¹·A[e, k], for the rows k that are kept and the rows e that are eliminated. A column of S
// takes a solve, but columns that reach different connected pieces of A[e, e] share one.

import { checkComplex } from '../sparse/check.js';
import { compressing, type Run } from '../sparse/compress.js';
import { add, type CsrMatrix, transpose } from '../sparse/csr.js';
import { kindOf } from '../sparse/doubled.js';
import { type MatrixInput, toCsr } from '../sparse/foreign.js';
import { selected } from '../sparse/matrix-algebra.js';
import { naturalOrder } from '../sparse/permutation.js';
import { symmetryOf } from '../sparse/symmetry.js';
import { checkEntries, checkEntryCount, checkIndexList, checkSquare } from '../sparse/validate.js';
import { SolverError } from '../support/error.js';
import { guarded } from '../support/memory.js';
import type { Steps } from '../support/pacer.js';
import { type KeptFactor, keptFactor } from './kept.js';
import { limitsFrom } from './options.js';
import type { FactorOptions } from './types.js';

/** For each row, the first row of its connected piece. */
function piecesOf({ rows, rowPtr, colIdx }: CsrMatrix): Int32Array {
  const leader = naturalOrder(rows);
  const leaderOf = (row: number) => {
    let i = row;
    for (; leader[i] !== i; i = leader[i]) leader[i] = leader[leader[i]];
    return i;
  };
  for (let i = 0; i < rows; i++) {
    for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
      const [a, b] = [leaderOf(i), leaderOf(colIdx[p])];
      leader[Math.max(a, b)] = Math.min(a, b);
    }
  }
  return leader.map((_, i) => leaderOf(i));
}

/** Sorts the rows of `columns` that have entries into groups, in which no two reach the same piece. */
function groupsOf({ rows, rowPtr, colIdx }: CsrMatrix, pieceOf: Int32Array): number[][] {
  const groups: number[][] = [];
  const reaching = new Map<number, number[]>();
  const barredFor = new Int32Array(rows + 1).fill(-1);
  for (let c = 0; c < rows; c++) {
    const pieces = new Set(colIdx.subarray(rowPtr[c], rowPtr[c + 1]).map((row) => pieceOf[row]));
    if (pieces.size === 0) continue;
    for (const piece of pieces) for (const group of reaching.get(piece) ?? []) barredFor[group] = c;
    const group = barredFor.findIndex((barred) => barred !== c);
    groups[group] ??= [];
    groups[group].push(c);
    for (const piece of pieces) if (!reaching.get(piece)?.push(group)) reaching.set(piece, [group]);
  }
  return groups;
}

/** The nonzeros of −left·y, where each piece of y belongs to the column that `ownerOf` names, or to none. */
function couplings(left: CsrMatrix, y: Float64Array, ownerOf: (row: number) => number): Run {
  const [i, j, values, imag]: number[][] = [[], [], [], []];
  for (let r = 0; r < left.rows; r++) {
    for (let p = left.rowPtr[r]; p < left.rowPtr[r + 1]; p++) {
      const e = left.colIdx[p];
      const column = ownerOf(e);
      if (column < 0) continue;
      if (i.at(-1) !== r || j.at(-1) !== column) {
        i.push(r);
        j.push(column);
        values.push(0);
        imag.push(0);
      }
      const last = i.length - 1;
      values[last] -= left.imag ? left.values[p] * y[2 * e] - left.imag[p] * y[2 * e + 1] : left.values[p] * y[e];
      if (left.imag) imag[last] -= left.values[p] * y[2 * e + 1] + left.imag[p] * y[2 * e];
    }
  }
  const places = { length: i.length, i: Int32Array.from(i), j: Int32Array.from(j) };
  return { ...places, values: Float64Array.from(values), imag: left.imag && Float64Array.from(imag) };
}

/** The entries of −left·F⁻¹·columnsᵀ, where F is the factor of a matrix with these pieces. */
function* eliminating(left: CsrMatrix, F: KeptFactor, columns: CsrMatrix, pieceOf: Int32Array): Steps<Run[]> {
  const { rowPtr, colIdx, values, imag } = columns;
  const width = imag ? 2 : 1;
  const [y, owner] = [new Float64Array(width * pieceOf.length), new Int32Array(pieceOf.length)];
  const runs: Run[] = [];
  let count = 0;
  for (const group of groupsOf(columns, pieceOf)) {
    y.fill(0);
    owner.fill(-1);
    for (const c of group) {
      for (let p = rowPtr[c]; p < rowPtr[c + 1]; p++) {
        owner[pieceOf[colIdx[p]]] = c;
        y[width * colIdx[p]] = values[p];
        if (imag) y[2 * colIdx[p] + 1] = imag[p];
      }
    }
    F.solveInto(y, y);
    const run = couplings(left, y, (row) => owner[pieceOf[row]]);
    count += run.length;
    checkEntryCount(count, 'The Schur complement');
    yield void runs.push(run);
  }
  return runs;
}

function runOf({ rows, rowPtr, colIdx: j, values, imag }: CsrMatrix): Run {
  const i = new Int32Array(j.length);
  for (let row = 0; row < rows; row++) i.fill(row, rowPtr[row], rowPtr[row + 1]);
  return { length: j.length, i, j, values, imag };
}

/** The sign of an imaginary part's mirror image, if A is symmetric or Hermitian. */
function mirrorOf(A: CsrMatrix): number | undefined {
  if (A.imag) return { symmetric: 1, hermitian: -1, general: undefined }[kindOf(A)];
  return symmetryOf(A).kind === 'none' ? undefined : 1;
}

/** S without the rounding errors that spoil its symmetry. */
function mirrored(S: CsrMatrix, sign: number): CsrMatrix {
  const T = transpose(S);
  const imag = S.imag && T.imag && add(0.5, { ...S, values: S.imag }, sign / 2, { ...T, values: T.imag }).values;
  return { ...add(0.5, S, 0.5, T), ...(imag && { imag }) };
}

/** The rows that are not kept. */
function othersThan(kept: Int32Array, n: number): Int32Array {
  const isKept = new Uint8Array(n);
  for (const [k, row] of kept.entries()) {
    if (isKept[row]++) throw new SolverError('invalid-option', `rows[${k}] repeats the row ${row}.`);
  }
  return naturalOrder(n).filter((row) => !isKept[row]);
}

/** What is left of A on `rows`, in their order, once all other unknowns are eliminated. */
export function schurComplement(
  input: MatrixInput,
  rows: ArrayLike<number>,
  options?: FactorOptions,
): Promise<CsrMatrix> {
  return guarded(async () => {
    const limits = limitsFrom(options);
    const A = checkSquare(checkComplex(toCsr(input, 'A'), 'A'), 'A');
    const kept = checkIndexList(rows, A.rows, 'rows');
    const gone = othersThan(kept, A.rows);
    const [own, left, inner] = [selected(A, kept, kept), selected(A, kept, gone), selected(A, gone, gone)];
    const [columns, sign] = [transpose(selected(A, gone, kept)), mirrorOf(A)];
    const F = await keptFactor(inner, limits);
    try {
      if (F.singular) {
        const message = 'A is singular on the rows that are to be eliminated, so there is no Schur complement.';
        throw new SolverError(
          'zero-pivot',
          `${message} Keep more rows, such as the constraints on those that are kept.`,
        );
      }
      const runs = await limits.pacer.run(eliminating(left, F, columns, piecesOf(inner)));
      const S = await limits.pacer.run(compressing(kept.length, kept.length, [runOf(own), ...runs]));
      checkEntries(S, 'The Schur complement');
      return sign ? mirrored(S, sign) : S;
    } finally {
      F.dispose();
    }
  })();
}
