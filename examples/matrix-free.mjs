// A matrix that is never stored: the solver needs only its size and a function that sets y = Ax.
import assert from 'node:assert/strict';
import { solve } from 'minres-cg';
import { helmholtz, residual } from './shared.mjs';

const m = 50;
const shift = 0.05;

const stencil = {
  rows: m * m,
  apply(x, y) {
    const at = (i, j) => (i < 0 || j < 0 || i >= m || j >= m ? 0 : x[i + m * j]);
    for (let j = 0; j < m; j++) {
      for (let i = 0; i < m; i++) {
        y[i + m * j] = (4 - shift) * at(i, j) - at(i - 1, j) - at(i + 1, j) - at(i, j - 1) - at(i, j + 1);
      }
    }
  },
};

const b = new Float64Array(m * m).fill(1);
const { x, method, iterations, message } = await solve(stencil, b);
console.log(`${method}: ${iterations} iterations. ${message}`);

assert(residual(helmholtz(m, shift), x, b) <= 1e-8);
