// A complex A, as the solver sees it: in its real form.
import { METHOD_TABLE } from '../../krylov/table.js';
import { balancedScales } from '../../sparse/balance.js';
import type { CsrMatrix } from '../../sparse/csr.js';
import { doubled, entrySizes, kindOf, signOf, twinScales } from '../../sparse/doubled.js';
import type { Pattern } from '../../sparse/pattern.js';
import { hasPattern } from '../../sparse/snapshot.js';
import { type Survey, surveying, surveyOf } from '../../sparse/survey.js';
import type { Pacer } from '../../support/pacer.js';
import { option, optionSetTo } from '../../support/wording.js';
import { invalidOption, type Settings } from '../options.js';
import type { Problem } from './problem.js';
import { problemOf } from './stored.js';

/** The problem of a private, canonical and square copy of the caller's matrix. */
export async function complexProblem(A: CsrMatrix, pacer: Pacer, threads?: number, known?: Pattern): Promise<Problem> {
  const kind = kindOf(A);
  const form = doubled(A, kind);
  await pacer.breathe();
  if (hasPattern(form, known)) Object.assign(form, known);
  const balance = async () => twinScales(await balancedScales(entrySizes(A), pacer));
  const survey = (await pacer.run(surveying(form))) as Survey;
  const problem = await problemOf(form, survey, pacer, threads, kind === 'general' ? undefined : balance);
  const twinSign = kind === 'general' ? undefined : signOf(kind);
  const { imag: _, ...realPart } = A;
  const { least, greatest } = surveyOf(realPart);
  return {
    ...problem,
    scaled: (equilibrated) => ({ ...problem.scaled(equilibrated), twinSign }),
    complex: { kind, realPart, check: (settings) => checkOptions(settings, kind === 'symmetric') },
    asymmetry: problem.asymmetry && 'A is complex, and neither symmetric nor Hermitian.',
    regularDiagonal: !problem.asymmetry && (least > 0 || greatest < 0),
  };
}

/** Refuses what cannot serve the real form. */
function checkOptions({ method, preconditioner, eigenpairs }: Settings, isSymmetric: boolean): void {
  const solved = 'A complex A is solved as a real system of twice the order';
  if (typeof preconditioner !== 'string') {
    throw invalidOption(`${solved}, which a preconditioner of your own does not fit. Name one, or leave it out.`);
  }
  if (eigenpairs)
    throw invalidOption(`${solved}, which real eigenvectors do not fit. Leave out ${option('eigenpairs')}.`);
  if (isSymmetric && method !== 'auto' && (method === 'cg' || METHOD_TABLE[method].subspace)) {
    throw invalidOption(
      `${solved}. For a complex symmetric A, half of its eigenvalues are negative, and ${method} is for few or none. ` +
        `Use ${optionSetTo('method', 'auto, sqmr, minres or gmres')}.`,
    );
  }
}
