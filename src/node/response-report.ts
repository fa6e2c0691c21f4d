// What `response` prints and writes of the chosen rows.
import { responseSvg } from '../plot/response.js';
import type { FrequencyResponse, ResponseOptions } from '../quadratic/types.js';
import { alignColumns, wrapped } from './columns.js';
import { asJson, inFlags } from './flag-words.js';
import { nameOf, type Place, type Probe } from './places.js';

/** A frequency's result at the chosen rows. */
export interface Report extends Omit<FrequencyResponse, 'x'> {
  at: (Place & { re: number; im: number; magnitude: number; phase: number })[];
}

export function reportOf({ x, ...rest }: FrequencyResponse, probes: Probe[]): Report {
  const at = probes.map(({ place, valueIn }) => {
    // Adding 0 turns −0 into 0, so that a negative real x has the phase 180°, never −180°.
    const [re, im] = [valueIn(x.re) + 0, valueIn(x.im) + 0];
    return { ...place, re, im, magnitude: Math.hypot(re, im), phase: (Math.atan2(im, re) * 180) / Math.PI };
  });
  return { ...rest, at };
}

const hasCases = ([first]: Report[]) => first.case !== undefined;

function countOf(some: Report[], all: Report[]): string {
  return `${some.length} of ${all.length} ${hasCases(all) ? 'responses' : 'frequencies'}`;
}

/** One note on the reports that rounding alone has stopped, with a tolerance that they would meet. */
export function roundingNote(reports: Report[]): string | undefined {
  const stopped = reports.filter(({ roundingLevel }) => roundingLevel !== undefined);
  if (stopped.length === 0) return undefined;
  // Rounding errors differ from run to run.
  const level = 3 * stopped.reduce((most, { roundingLevel = 0 }) => Math.max(most, roundingLevel), 0);
  return `${countOf(stopped, reports)} stopped at the rounding level, where double precision cannot show a smaller residual. Their values are as good as it allows. --rtol 1e${Math.ceil(Math.log10(level))} passes them.`;
}

function failureNote(reports: Report[]): string | undefined {
  const failed = reports.filter((report) => !isSound(report));
  if (failed.length === 0) return undefined;
  const where = `${failed[0].hz} Hz${hasCases(reports) ? `, case ${failed[0].case}` : ''}`;
  return `${countOf(failed, reports)} did not converge. The first is ${where}: ${inFlags(failed[0].message)}`;
}

const isSound = ({ status, roundingLevel }: Report) => status === 'converged' || roundingLevel !== undefined;

export function summary(reports: Report[]): string {
  const place = reports[0].at[0].node === undefined ? 'row' : 'node.dir';
  const rows = reports.flatMap(({ hz, case: load, at, residual, status }) =>
    at.map(({ magnitude, phase, ...where }) => [
      `${Number(hz.toPrecision(8))}`,
      ...(load ? [`${load}`] : []),
      nameOf(where),
      magnitude.toExponential(7),
      (Math.round(1000 * phase) / 1000 + 0).toFixed(3),
      residual.toExponential(1),
      status,
    ]),
  );
  const head = ['Hz', ...(hasCases(reports) ? ['case'] : []), place, 'magnitude', 'phase (°)', 'residual', 'status'];
  const notes = [failureNote(reports), roundingNote(reports)].filter((note) => note !== undefined);
  return `${alignColumns([head, ...rows], 0)}\n${wrapped(notes.join(' ') || 'Every frequency converged.')}`;
}

export const json = (reports: Report[]) => asJson(reports.map(({ roundingLevel: _, ...report }) => report));

export function table(reports: Report[]): string {
  const labels = reports[0].at[0].node === undefined ? [] : (['node', 'direction'] as const);
  const cases = hasCases(reports) ? (['case'] as const) : [];
  const names = ['hz', 'row', 're', 'im', 'magnitude', 'phase', 'residual', 'status', ...labels, ...cases] as const;
  const lines = reports.flatMap((report) =>
    report.at.map((place) => names.map((name) => ({ ...report, ...place })[name])),
  );
  return `${[names, ...lines].join('\n')}\n`;
}

export function figure(reports: Report[], title: string, quantity: ResponseOptions['quantity']): string {
  const rising = reports.toSorted((a, b) => a.hz - b.hz);
  const cases = [...new Set(reports.map((report) => report.case))].map((load) =>
    rising.filter((one) => one.case === load),
  );
  const curves = cases.flatMap((own) =>
    own[0].at.map(({ row, node, direction }, k) => ({
      label: `${own[0].case ? `case ${own[0].case}, ` : ''}${node === undefined ? `row ${row}` : `node ${node}, direction ${direction}`}`,
      magnitudes: own.map(({ at }) => at[k].magnitude),
      phases: own.map(({ at }) => at[k].phase),
      sound: own.map(isSound),
    })),
  );
  return responseSvg(
    cases[0].map(({ hz }) => hz),
    curves,
    title,
    quantity && `Magnitude of the ${quantity}`,
  );
}
