// The complete factor on the device: the host's share, the device's counted work, and a projection from the two.
import { planFactor } from '../../src/backend/webgpu/ldl/plan.js';
import { cheapestAnalysis } from '../../src/solver/auto/ordering.js';
import { Pacer } from '../../src/support/pacer.js';
import { ABSENT, loadModel } from '../models.js';
import { figure, type Table } from '../table.js';
import { openTimed, type Share, shareOf, shareRow, shareTable } from './host.js';

/** Assumed rates, well below the peaks of such chips: flops and bytes a second, and the seconds of a dispatch and a readback. */
const ASSUMED = {
  integrated: { flops: 0.4e12, bytes: 40e9, upload: 10e9, dispatch: 10e-6, readback: 0.5e-3 },
  discrete: { flops: 4e12, bytes: 300e9, upload: 10e9, dispatch: 5e-6, readback: 0.5e-3 },
};

/** Nothing is taken to overlap. */
function projected({ host, bytes, uploaded, dispatches, readbacks }: Share, flops: number): number[] {
  return Object.values(ASSUMED).map(
    (gpu) =>
      host +
      flops / gpu.flops +
      bytes / gpu.bytes +
      uploaded / gpu.upload +
      dispatches * gpu.dispatch +
      readbacks * gpu.readback,
  );
}

export async function deviceFactorTables(names: string[]): Promise<Table[]> {
  const { gpu } = await openTimed();
  const [shares, work, projections]: string[][][] = [[], [], []];
  for (const name of names) {
    const model = await loadModel(name);
    if (!model) {
      shares.push([name, ABSENT]);
      continue;
    }
    const A = model.shifted();
    const analysis = await cheapestAnalysis(A, new Pacer());
    const { factorisation, solve } = (await planFactor(analysis, gpu.context, new Pacer())).counts;
    const first = { name, A, options: { preconditioner: 'ldl' }, repeats: analysis.flops < 5e11 ? 3 : 1 } as const;
    for (const each of [first, { ...first, next: model.shifted(4000) }]) {
      const share = await shareOf(each);
      if (share.result.factor?.backend !== 'webgpu') throw new Error(`${name}: ${share.result.message}`);
      const row = shareRow(each, share);
      const seconds = projected(share, factorisation.flops);
      shares.push(row);
      projections.push([row[0], ...seconds.flatMap((time) => [figure(time), (time / share.cpu).toFixed(2)])]);
      if (each !== first) continue;
      const ratios = [factorisation.flops / analysis.flops, share.peak / (4 * analysis.entries)];
      const counts = [factorisation.dispatches, solve.dispatches].map(String);
      work.push([name, figure(analysis.flops / 1e9), ...ratios.map((ratio) => ratio.toFixed(2)), ...counts]);
    }
  }
  return [
    await shareTable("The host's share with the factor on the device", shares),
    {
      title: "The device's work",
      columns: [
        'Model',
        'Gflop',
        'Flops done ÷ those',
        'Peak memory beside A ÷ L',
        'Dispatches, factor',
        'One application',
      ],
      rows: work,
    },
    {
      title: 'A projection, not a measurement',
      columns: ['Problem', 'Integrated, s', '÷ CPU', 'Discrete, s', '÷ CPU'],
      rows: projections,
      note: "The host's time plus the counted flops, bytes, uploads, dispatches and readbacks, each at an assumed rate.",
    },
  ];
}
