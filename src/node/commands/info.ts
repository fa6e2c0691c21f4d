import type { Command } from 'commander';
import { type Profile, profileOf, type Range } from '../../sparse/profile.js';
import { alignColumns, labelledLines } from '../columns.js';
import { type FactorFacts, type Scaling, setUpFacts } from '../factor-facts.js';
import { asJson } from '../flag-words.js';
import { addSolverFlags, solverOptions } from '../flags.js';
import {
  addCoordinatesFlag,
  addMatrixArgument,
  loadCoordinates,
  loadSystem,
  type MatrixFlags,
  type Unknowns,
} from '../load.js';
import { clearProgress, showProgress } from '../terminal.js';

interface Flags extends MatrixFlags {
  coordinates?: string;
  factors: boolean;
  json?: boolean;
}

type Line = [label: string, text: string];

const optional = (present: unknown, line: Line) => (present ? [line] : []);

const SYMMETRY: Record<Profile['symmetry'], string> = {
  symmetric: 'symmetric',
  'symmetric-to-rounding': 'symmetric but for rounding',
  hermitian: 'Hermitian',
  'skew-symmetric': 'skew-symmetric',
  unsymmetric: 'unsymmetric',
  rectangular: 'none: the matrix is rectangular',
};

export function addInfo(program: Command): void {
  const description = 'describe a matrix: its size, symmetry and scaling, and what its preconditioners are like';
  const command = addCoordinatesFlag(addMatrixArgument(program.command('info').description(description)))
    .option('--no-factors', 'leave out the factors, which take most of the time')
    .option('--json', 'print the description as JSON');
  addSolverFlags(command, {
    only: ['preconditioner', 'fill', 'dropTolerance', 'bandwidth', 'ordering', 'scaling'],
  }).action(run);
}

async function run(source: string, flags: Flags): Promise<void> {
  const system = await loadSystem(source, flags);
  const { matrix, unknowns } = system;
  const coordinates = await loadCoordinates(flags.coordinates, system);
  showProgress('examining the matrix');
  const profile = profileOf(matrix);
  const { scaling, factors } = await setUpFacts(matrix, profile, { ...solverOptions(flags), coordinates });
  clearProgress();
  if (!flags.json)
    console.log(labelledLines([['matrix', source], ...shape(profile, unknowns), ...numbers(profile, scaling)]));

  const rows: FactorFacts[] = [];
  for (const examine of flags.factors ? factors : []) {
    showProgress(`preconditioner ${rows.length + 1} of ${factors.length}`, rows.length / factors.length);
    rows.push(await examine());
  }
  clearProgress();
  if (flags.json) console.log(asJson({ ...profile, scaling, factors: rows }));
  else if (rows.length > 0) console.log(`\n${table(rows)}`);
}

const rounded = (value: number) => (value >= 1e-2 && value < 1e3 ? `${+value.toPrecision(3)}` : value.toExponential(1));

function span(range: Range, show: (value: number) => string = rounded): string {
  return [...new Set(range.map(show))].join(' to ');
}

function symmetryText({ symmetry, asymmetry }: Profile): string {
  if (!asymmetry) return SYMMETRY[symmetry];
  const { i, j, aij, aji, triangle } = asymmetry;
  const hint = triangle ? `; only the ${triangle} triangle has entries` : '';
  return `unsymmetric: A[${i}, ${j}] is ${aij} and A[${j}, ${i}] is ${aji} (indices from 0)${hint}`;
}

function shape(profile: Profile, { labels }: Unknowns): Line[] {
  const { rows, cols, field, entries, nonzeros, rowLengths, emptyRows, emptyColumns } = profile;
  const zeros = entries > nonzeros ? `, and ${entries - nonzeros} stored zeros` : '';
  const perRow = rowLengths ? `; ${span(rowLengths, String)} in a row, ${(nonzeros / rows).toFixed(1)} on average` : '';
  return [
    ['size', `${rows} × ${cols}, ${field}`],
    ...optional(labels, ['nodes', `${new Set(labels?.node).size}`]),
    ['nonzeros', `${nonzeros}${zeros}${perRow}`],
    ...optional(emptyRows + emptyColumns, ['empty', `${emptyRows} rows, ${emptyColumns} columns`]),
    ['bandwidth', `${profile.bandwidth}`],
    ['symmetry', symmetryText(profile)],
  ];
}

function numbers({ diagonal: d, magnitudes, rowNorms }: Profile, scaling: Scaling | undefined): Line[] {
  const lines: Line[] = d ? [['diagonal', `${d.positive} positive, ${d.negative} negative, ${d.zero} zero`]] : [];
  if (magnitudes && rowNorms) lines.push(['magnitudes', `${span(magnitudes)}; a row's largest ${span(rowNorms)}`]);
  if (scaling?.magnitudes && scaling.rowNorms) {
    const how = scaling.kind === 'uniform' ? 'by one factor' : 'row by row and column by column';
    lines.push([
      'scaling',
      `${how}, which gives ${span(scaling.magnitudes)}; a row's largest ${span(scaling.rowNorms)}`,
    ]);
  }
  return lines;
}

function table(factors: FactorFacts[]): string {
  const header = [
    ['', '', 'entries', '', 'dependent', 'negative', 'tiny'],
    ['factor', 'ordering', 'in L', 'levels', 'steps', 'pivots', 'pivots'],
  ];
  const cells = (...counts: (number | undefined)[]) => counts.map((count) => `${count ?? '-'}`);
  const rows = factors.map(({ preconditioner, ordering, entries, levels, failure, ...made }) => [
    preconditioner,
    ordering,
    ...cells(entries, levels),
    ...(failure ? [failure] : cells(made.dependentSteps, made.negativePivots, made.replacedPivots)),
  ]);
  const grids = factors.flatMap(({ preconditioner, gridSizes }) =>
    optional(gridSizes, [preconditioner, `rows on each grid: ${gridSizes?.join(', ')}`]),
  );
  return [alignColumns([...header, ...rows], 2), labelledLines(grids)].join('\n\n').trimEnd();
}
