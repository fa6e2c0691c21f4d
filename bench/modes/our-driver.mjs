// Times the built package's `modes`: our-driver.mjs FOLDER MASS_FOLDER COUNT.
import { modes } from 'minres-cg';
import { readProblem, serve } from '../problem-file.mjs';

const [folder, massFolder, count] = process.argv.slice(2);
const [M, K] = [massFolder, folder].map((place) => {
  process.chdir(place);
  return readProblem().A;
});

await serve(async () => {
  const { values, certain, converged, message } = await modes(K, M, { count: Number(count), backend: 'cpu' });
  if (!certain || !converged) throw new Error(message);
  return { X: [values] };
});
