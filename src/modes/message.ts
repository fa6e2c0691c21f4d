import type { Slices } from '../eigen/slice-types.js';

/** `certain` and `converged` in words. `hidden` names what rounding hides, given the eigenvalue that it reaches. */
export function certaintyInWords(found: Slices, things: string, hidden: (level: number) => string): string {
  const { certain, converged, doubt } = found;
  if (certain) return 'The count is certain.';
  const missing = `The count is not certain: some ${things} may be missing`;
  if (!converged) return `${missing}. The search stalled: see the residuals.`;
  if (doubt?.cause === 'inertia') return `${missing}, since the factors are too nearly singular to count them.`;
  if (doubt?.cause !== 'rounding') return `${missing}.`;
  return (
    `${missing} or wrong, since in double precision the rounding of K's entries hides ${hidden(doubt.level)}. ` +
    'Very small elements, very stiff links and badly scaled multipliers do this.'
  );
}
