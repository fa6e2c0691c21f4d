// Complex vectors on their way into and out of a solver, which is real. A complex A has a real form, and there a complex
// vector is one of twice the length. Beside a real A it is two vectors.
import type { ComplexVector } from '../dense/complex.js';
import { norm } from '../dense/vector.js';
import { type ComplexHostVector, checkComplexVector, isComplexVector } from '../sparse/complex-vectors.js';
import { type ComplexKind, interleaved, separated, signOf } from '../sparse/doubled.js';
import type { HostVector } from '../sparse/foreign.js';
import type { SolveResult } from './types.js';

/** The real systems that stand for a complex b, and its first guess, in a problem of order n. */
export function complexLoad(given: ComplexHostVector, name: string, x0: unknown, n: number, kind?: ComplexKind) {
  const realParts = (vector: ComplexHostVector, called: string, sign: number) => {
    const { re, im } = checkComplexVector(vector, kind ? n / 2 : n, called);
    return kind ? [interleaved({ re, im }, sign)] : [re, im];
  };
  const parts = realParts(given, name, kind ? signOf(kind) : 1);
  const guesses = x0 ? realParts(isComplexVector(x0) ? x0 : { re: x0 as HostVector }, 'x0', 1) : undefined;
  return { parts, guesses, join: (results: SolveResult[]) => complexResult(results, parts) };
}

/** The result for a complex b from those for its real parts `bs`. Of two, all but the residual is said of the worse. */
function complexResult(results: SolveResult[], bs: Float64Array[]): SolveResult<ComplexVector> {
  const [first, second] = results;
  if (!second) {
    // Only a Hermitian matrix has a negative subspace, and its real form has that twice.
    const { negativeCount } = first;
    return { ...first, x: separated(first.x), ...(negativeCount && { negativeCount: Math.ceil(negativeCount / 2) }) };
  }
  const sizes = bs.map(norm);
  const [left, right] = results.map(({ residual }, k) => residual * sizes[k]);
  const residual = Math.hypot(left, right) / (Math.hypot(...sizes) || 1);
  const failed = results.find(({ status }) => status !== 'converged');
  const worse = failed ?? (right > left || sizes[0] === 0 ? second : first);
  const message = failed
    ? `${failed.message} That is for the ${failed === first ? 'real' : 'imaginary'} part of b.`
    : worse.message.replace(worse.residual.toExponential(1), residual.toExponential(1));
  return { ...worse, x: { re: first.x, im: second.x }, residual, message };
}
