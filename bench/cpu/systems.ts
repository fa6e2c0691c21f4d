// The real symmetric systems on which we race the peers.
import { randomVector } from '../../src/support/random.js';
import { corpusShifts, isModel, loadCorpusSystem, loadModel } from '../models.js';
import { loadProblem } from '../problems.js';
import type { Systems } from './race.js';

export const randomSides = (rows: number, count: number) =>
  Array.from({ length: count }, (_, k) => randomVector(rows, 1 + k));

export function corpus(): Systems {
  const load = (name: string) => () => loadCorpusSystem(name).then(({ A, b }) => ({ A, B: [b] }));
  return Object.fromEntries([...corpusShifts().keys()].map((name) => [name, load(name)]));
}

/** Public matrices, gallery problems and shifted models, each with `count` right-hand sides uniform in (0, 1). */
export function withRandomSides(names: string[], count: number): Systems {
  const load = (name: string) => async () => {
    const A = isModel(name) ? (await loadModel(name))?.shifted() : await loadProblem(name);
    return A && { A, B: randomSides(A.rows, count) };
  };
  return Object.fromEntries(names.map((name) => [name, load(name)]));
}
