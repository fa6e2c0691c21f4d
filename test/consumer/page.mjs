// A user's page, with the reader and the quadratic module too.
import { readMatrix } from 'minres-cg';
import { brake } from 'minres-cg/quadratic';
import { run } from './solve.mjs';

globalThis.consumer = {
  run,
  read: async (text) => [...(await readMatrix(text)).values],
  discUnknowns: () => brake(2).model.M.rows,
};
