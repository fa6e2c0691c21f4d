import type { Backend, Operator } from '../../backend/backend.js';
import { formulas } from '../../backend/program.js';
import type { Pacer } from '../../support/pacer.js';
import { randomVector } from '../../support/random.js';

const NORMALISE = formulas(`
  beta = sqrt(ww)
  inverse = 1 / beta
  record alpha
  record beta
`);

/** A few steps of Lanczos from a random vector, with one readback. `betas[k]` lies below `alphas[k]`. */
export async function tridiagonalise(
  { backend, A, pacer }: { backend: Backend; A: Operator; pacer: Pacer },
  steps: number,
  seed: number,
): Promise<{ alphas: number[]; betas: number[] }> {
  const work = backend.workspace(1);
  try {
    let [previous, v, w] = [0, 1, 2].map(() => work.vector());
    work.write(w, [randomVector(backend.n, seed, -1, 1)]);
    for (let step = 0; ; step++) {
      work.dot('ww', w, w);
      work.compute(NORMALISE);
      if (step === steps) break;
      [previous, v] = [v, previous];
      work.combine(v, ['inverse', w]);
      await A.apply(v, w);
      work.dot('alpha', v, w);
      work.combine(w, [1, w], ['-alpha', v], ['-beta', previous]);
      await pacer.breathe();
    }
    // The first two are those of the start.
    const records = (await pacer.race(work.snapshot()))[0].records.slice(2);
    const [alphas, betas] = [0, 1].map((parity) => records.filter((_, k) => k % 2 === parity));
    return { alphas, betas };
  } finally {
    work.dispose();
  }
}
