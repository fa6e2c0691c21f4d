// Our counts beside the published ones, as Markdown.
import { meanInner } from '../../src/node/comparison.js';
import type { SolveResult, Status } from '../../src/solver/types.js';
import { markdown } from '../table.js';
import { CONTENDERS, type Family } from './experiment.js';
import type { Case } from './published.js';

/** What ran on one case, by the contender's label. A string says why there is no result. */
export type Results = Record<Family, Record<string, Omit<SolveResult, 'x'> | string>>;
export type Row = { paper: Case; ours: Results };

const TITLES = { ilu: 'ILU(0), or MILU(1e-2) for meg4', ildl: 'ILDLᵀ(3, 1e-3)' };
const MARKS: Partial<Record<Status, string>> = { 'max-iterations': '†', stagnated: '‡', breakdown: '∗' };
const KEY =
  "Each cell holds our figure, then the paper's in brackets. † is the limit of 20,000 iterations, ‡ stagnation, " +
  '∗ a breakdown, and - not run.';

const beside = (ours: string | number = '-', paper?: string | number) => (paper ? `${ours} (${paper})` : `${ours}`);

function figure(result: Results[Family][string] | undefined, show: (result: Omit<SolveResult, 'x'>) => string) {
  if (typeof result !== 'object') return result && 'refused';
  return MARKS[result.status] ?? show(result);
}

const finished = (...groups: Results[Family][]) =>
  groups.flatMap(Object.values).filter((run) => typeof run === 'object');

function caseTable(rows: Row[]): string {
  const cells = rows.map(({ paper, ours }) => [
    paper.name,
    `${paper.n}`,
    beside(finished(ours.ilu, ours.ildl).find((run) => run.negativeCount)?.negativeCount, paper.negative),
    ...[ours.ilu, ours.ildl].map((runs) => {
      const entries = finished(runs)[0]?.factor?.entries;
      return entries === undefined ? '-' : `${entries}`;
    }),
  ]);
  return markdown(['Case', 'n', 'Negative eigenvalues', 'L of ILU', 'L of ILDLᵀ'], cells);
}

function nestedTable(rows: Row[], families: readonly Family[]): string {
  const names = { 'minres-cg': 'MINRES-CG', 'minres-cg-smw': 'MINRES-CG\\*' };
  const columns = families.flatMap((family) => Object.entries(names).map(([label, name]) => ({ family, label, name })));
  const cell = ({ paper, ours }: Row, family: Family, label: string) =>
    beside(
      figure(ours[family][label], (run) => `${run.outerIterations} × ${meanInner(run)?.toFixed(1)}`),
      paper[family].nested[label]?.join(' × '),
    );
  return markdown(
    ['Case', ...columns.map(({ family, name }) => `${name}, ${family === 'ilu' ? 'ILU' : 'ILDLᵀ'}`)],
    rows.map((row) => [row.paper.name, ...columns.map(({ family, label }) => cell(row, family, label))]),
  );
}

function totalTable(rows: Row[], family: Family): string {
  const labels = CONTENDERS[family].map(({ label }) => label);
  const cell = ({ paper, ours }: Row, label: string) =>
    beside(
      figure(ours[family][label], (run) => `${run.iterations}`),
      paper[family].totals[label],
    );
  return markdown(
    ['Case', ...labels],
    rows.map((row) => [row.paper.name, ...labels.map((label) => cell(row, label))]),
  );
}

export function report(rows: Row[], families: readonly Family[]): string {
  return [
    KEY,
    '### Cases, with the entries of L below its diagonal',
    caseTable(rows),
    '### Outer iterations × mean inner iterations',
    nestedTable(rows, families),
    ...families.flatMap((family) => [`### Total iterations with ${TITLES[family]}`, totalTable(rows, family)]),
  ].join('\n\n');
}
