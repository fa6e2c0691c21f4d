import type { Case } from '../io/arrays/cases.js';
import type { CsrMatrix } from '../sparse/csr.js';
import { isComplex } from '../sparse/validate.js';
import { solveAll } from './solver.js';
import type { SolveResult, SolverOptions } from './types.js';

/** `solveAll` for the command and the page, whose vectors come from files. An x is complex if A, its b or x0 is. */
export async function solveCases(
  A: CsrMatrix,
  bs: Case[],
  options: SolverOptions,
  x0?: Case,
): Promise<SolveResult<Case>[]> {
  const allAreComplex = isComplex(A) || x0?.im !== undefined;
  const given = bs.map((b) => (b.im || allAreComplex ? b : b.re));
  const results = await solveAll(A, given, options, { x0: x0?.im ? x0 : x0?.re });
  return results.map(({ x, ...result }) => ({ x: 're' in x ? x : { re: x }, ...result }));
}
