// Times mathjs's sparse LU on a symmetric system: mathjs-driver.mjs FOLDER ORDER THRESHOLD.
import { createRequire } from 'node:module';
import { readProblem, serve } from '../problem-file.mjs';

const math = createRequire(new URL('../../build/peers/', import.meta.url))('mathjs');
const [folder, order, threshold] = process.argv.slice(2);
process.chdir(folder);

const { A, B } = readProblem();
const [values, index, ptr, ...sides] = [A.values, A.colIdx, A.rowPtr, ...B].map((array) => Array.from(array));
const matrix = math.SparseMatrix.fromJSON({ values, index, ptr, size: [A.rows, A.rows], datatype: 'number' });

await serve(() => {
  const factor = math.slu(matrix, Number(order), Number(threshold));
  return { X: sides.map((b) => math.lusolve(factor, b).valueOf().flat()), version: math.version };
});
