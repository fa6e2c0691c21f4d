// A frequency response, against one real solve.
import { solve } from '../../src/node/index.js';
import { frequencyResponse } from '../../src/node/quadratic.js';
import { add } from '../../src/sparse/csr.js';
import { randomVector } from '../../src/support/random.js';
import { ABSENT, type FiniteElementModel, loadModel } from '../models.js';
import { figure, type Table } from '../table.js';
import { timed } from '../timed.js';

const HZ = Array.from({ length: 200 }, (_, k) => (5000 * k) / 199);

async function rowsFor({ K, M, shifted }: FiniteElementModel): Promise<string[][]> {
  const [A, f] = [shifted(), randomVector(K.rows, 1, -1, 1)];
  // The first solve warms the code up, and is not the measure.
  await solve(A, f);
  const { seconds: one } = await timed(() => solve(A, f));
  const rows: string[][] = [];
  for (const [label, C] of [
    ['none', undefined],
    ['4M + 1e-7·K', add(4, M, 1e-7, K)],
  ] as const) {
    let [worst, solves] = [0, 0];
    const { seconds } = await timed(async () => {
      for await (const { residual, counts } of frequencyResponse({ K, M, C }, f, { hz: HZ })) {
        [worst, solves] = [Math.max(worst, residual), counts.symmetricSolves];
      }
    });
    rows.push([label, `${solves}`, worst.toExponential(1), figure(seconds), figure(one), figure(seconds / one)]);
  }
  return rows;
}

export async function responseTable(name: string): Promise<Table> {
  const model = await loadModel(name);
  return {
    title: 'Frequency response',
    columns: ['Damping', 'Real solves', 'Largest residual', 'Seconds', 'One solve, seconds', 'Ratio'],
    rows: model ? await rowsFor(model) : [[ABSENT]],
    note: `${HZ.length} frequencies from 0 to 5 kHz on ${name}, to 1e-8, against one solve with its set-up at 5 kHz.`,
  };
}
