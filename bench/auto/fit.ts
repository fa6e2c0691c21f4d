// Fits a price that is a sum of constants times sizes.
import { solve as leastSquares, Matrix } from 'ml-matrix';
import { figure, geometricMean } from '../table.js';

export interface Observation {
  value: number;
  sizes: Record<string, number>;
}

/**
 * The constants that make the relative errors least, as a formula, and the range of measured over predicted values. A
 * term that would be negative is left out.
 */
export function fitted(observations: Observation[], terms = Object.keys(observations[0].sizes)): [string, string] {
  if (terms.length > observations.length) return fitted(observations, terms.slice(0, observations.length));
  const shares = new Matrix(observations.map(({ value, sizes }) => terms.map((term) => sizes[term] / value)));
  const constants = leastSquares(shares, Matrix.ones(shares.rows, 1), true);
  const positive = terms.filter((_, k) => constants.get(k, 0) > 0);
  if (positive.length < terms.length) return fitted(observations, positive);
  const ratios = shares
    .mmul(constants)
    .getColumn(0)
    .map((predicted) => 1 / predicted);
  // Relative errors punish a prediction that is too high more than one that is too low.
  const bias = geometricMean(ratios);
  return [
    terms.map((term, k) => `${figure(bias * constants.get(k, 0))} × ${term}`).join(' + '),
    [Math.min(...ratios), Math.max(...ratios)].map((ratio) => (ratio / bias).toFixed(2)).join(' to '),
  ];
}
