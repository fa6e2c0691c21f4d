import { asymmetryInWords, mirrorsItself } from '../../sparse/asymmetry.js';
import { correctionsFor } from '../../sparse/backward-error.js';
import { balancedScales } from '../../sparse/balance.js';
import { type CsrMatrix, isDiagonal, withoutZeros } from '../../sparse/csr.js';
import { dominantRows, relaxRows, unitRows, withoutColumns } from '../../sparse/fixed-rows.js';
import { startThreadsFor } from '../../sparse/passes.js';
import type { Pattern } from '../../sparse/pattern.js';
import { multiplierOf, multiplyingWithMagnitude } from '../../sparse/products.js';
import { uniformScales } from '../../sparse/scaled-system.js';
import { equilibrateGeneral, hasWeakRows } from '../../sparse/scaling.js';
import { recycle, snapshotOf } from '../../sparse/snapshot.js';
import { type Survey, surveying, surveyOf } from '../../sparse/survey.js';
import { symmetricPart, symmetryOf } from '../../sparse/symmetry.js';
import { checkFrame, checkSquare, isTyped, mended } from '../../sparse/validate.js';
import { atOnce, type Pacer } from '../../support/pacer.js';
import type { Problem } from './problem.js';

/** If the whole diagonal lies within this factor of the largest entry, the rows gain nothing from scales of their own. */
const EVEN_ENOUGH = 4;

/** 1 over each size, in place. An empty row counts as `instead`. */
function reciprocals(sizes: Float64Array, instead: number): Float64Array {
  for (let i = 0; i < sizes.length; i++) sizes[i] = 1 / Math.max(sizes[i] || instead, 1e-300);
  return sizes;
}

/** A as the corrections see it. */
interface Forms {
  /** A, or A without the columns of the `eliminated` rows, at whose unknowns a correction is 0. */
  whole: CsrMatrix;
  /** The same made exactly symmetric, unless there is an `asymmetry`. */
  form: CsrMatrix;
  asymmetry?: string;
  eliminated: number[];
}

function formsOf(A: CsrMatrix, survey: Survey, threads?: number): Forms {
  if (!survey.symmetric && mirrorsItself(A, survey.maxima)) {
    const form = snapshotOf(A, threads, A);
    mirrorsItself(A, survey.maxima, form.values);
    return { whole: A, form, eliminated: [] };
  }
  let [whole, eliminated, symmetry] = [A, [] as number[], symmetryOf(A, survey)];
  if (symmetry.kind === 'none' && !symmetry.triangle) eliminated = unitRows(A);
  if (eliminated.length > 0) {
    whole = withoutZeros(withoutColumns(A, eliminated));
    symmetry = symmetryOf(whole);
  }
  if (symmetry.kind === 'none') return { whole: A, form: A, asymmetry: asymmetryInWords(symmetry), eliminated: [] };
  return { whole, form: symmetry.kind === 'exact' ? whole : symmetricPart(whole), eliminated };
}

/** A private, canonical copy of a caller's matrix, with its survey. */
async function accepted(input: unknown, pacer: Pacer, threads?: number, known?: Pattern): Promise<[CsrMatrix, Survey]> {
  const given = checkFrame(input, 'A');
  // They start while the copy is made.
  startThreadsFor(given, threads);
  const copy = snapshotOf(isTyped(given) ? given : mended(given, 'A'), threads, known);
  const survey = await pacer.run(surveying(copy));
  const matrix = checkSquare(survey ? copy : mended(copy, 'A'), 'A');
  return [matrix, survey ?? surveyOf(matrix)];
}

export async function storedProblem(input: unknown, pacer: Pacer, threads?: number, known?: Pattern): Promise<Problem> {
  return problemOf(...(await accepted(input, pacer, threads, known)), pacer, threads);
}

/** The problem of a canonical square matrix that nobody else holds. `balance` scales a symmetric one. */
export async function problemOf(
  matrix: CsrMatrix,
  survey: Survey,
  pacer: Pacer,
  threads?: number,
  balance = balancedScales,
): Promise<Problem> {
  const n = matrix.rows;
  const { whole, form, asymmetry, eliminated } = formsOf(matrix, survey, threads);
  const symmetric = !asymmetry;
  await pacer.breathe();

  const sizes = form === matrix ? survey : surveyOf(form);
  const { diagonal: d, maxima, size, least, greatest, smallest, spread } = sizes;
  const even = symmetric && EVEN_ENOUGH * smallest >= size;
  const s = symmetric && !even ? await balance(form, pacer, sizes) : undefined;
  const scales = symmetric ? s && { row: s, column: s } : equilibrateGeneral(form);
  await pacer.breathe();
  const dominant = scales && !isDiagonal(form) ? await pacer.run(dominantRows(form, d, scales.column)) : eliminated;
  // Where every row is dominant, none stands out as fixed.
  const fixed = dominant.length < n ? dominant : eliminated;

  return {
    n,
    matrix,
    asymmetry,
    regularDiagonal: symmetric && (least > 0 || greatest < 0),
    corrections: asymmetry || (s && hasWeakRows(d, s)) ? correctionsFor(spread) : 0,
    weights: scales && [reciprocals(maxima, size), scales.row],
    fixed: fixed.length > 0 ? { rows: fixed, solve: (x, b) => relaxRows(matrix, fixed, x, b) } : undefined,
    multiply: multiplierOf(matrix, threads),
    magnitudes: (x) => atOnce(multiplyingWithMagnitude(matrix, x, true))[1],
    scaled: (equilibrated) => ({ unscaled: form, symmetric, ...((equilibrated && scales) || uniformScales(n, size)) }),
    on(backend, system, placing, unsymmetrised) {
      const A = unsymmetrised ? whole : form;
      const scaling = system.uniform === 1 ? undefined : system;
      return backend.matrix(A, { symmetric: symmetric && A === form, scales: scaling, fixedPattern: true }, placing);
    },
    dispose: () => recycle(...new Set([matrix.values, form.values])),
  };
}
