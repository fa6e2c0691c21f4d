import { type Command, InvalidArgumentError } from 'commander';
import type { Case } from '../../io/read.js';
import { historySvg } from '../../plot/history.js';
import { givenRecipe } from '../../solver/auto/given.js';
import { solveCases } from '../../solver/cases.js';
import { settingsFrom } from '../../solver/options.js';
import { METHODS, type Method, type SolveResult, type SolverOptions } from '../../solver/types.js';
import type { CsrMatrix } from '../../sparse/csr.js';
import { kindOf } from '../../sparse/doubled.js';
import { checkSquare } from '../../sparse/validate.js';
import { type ErrorCode, SolverError } from '../../support/error.js';
import { alignColumns, labelledLines, wrapped } from '../columns.js';
import { type Contender, contenders, meanInner } from '../comparison.js';
import { checkOutput, replaceFile } from '../files.js';
import { asJson, inFlags } from '../flag-words.js';
import { addSolverFlags, solverOptions } from '../flags.js';
import {
  addCoordinatesFlag,
  addMatrixArgument,
  addRhsFlag,
  inputPaths,
  loadCoordinates,
  loadRhs,
  loadSystem,
  type MatrixFlags,
} from '../load.js';
import { clearProgress, solveProgress, tell } from '../terminal.js';

interface Flags extends MatrixFlags {
  method?: Method[];
  rhs?: string;
  coordinates?: string;
  plot?: string;
  json?: boolean;
}

type Ran = Omit<SolveResult, 'x'> & { label: string; restart?: number; meanInner?: number };
type NotRun = Contender & { status: 'not-run'; code: ErrorCode; message: string };

export function addCompare(program: Command): void {
  const description =
    'run every method on one system, all with one preconditioner (auto: ildl, or milu if unsymmetric)';
  const command = addCoordinatesFlag(addRhsFlag(addMatrixArgument(program.command('compare').description(description))))
    .option('--method <names>', 'the methods, separated by commas (default: all but auto)', parseMethods)
    .option('--plot <file.svg>', 'draw the residual histories')
    .option('--json', 'print the results, without x, as a JSON array');
  addSolverFlags(command, { except: ['method', 'recycle'] }).action(run);
  const restart = command.options.find((option) => option.name() === 'restart');
  if (restart) restart.description = 'the length of a GMRES cycle (default: 20, 40, 60 and 120 in turn)';
}

function parseMethods(text: string, earlier: Method[] = []): Method[] {
  const names = text.split(',').map((name) => name.trim() as Method);
  if (names.every((name) => METHODS.includes(name))) return [...new Set([...earlier, ...names])];
  throw new InvalidArgumentError(`The methods are ${METHODS.join(', ')}.`);
}

async function run(source: string, { method: methods, ...flags }: Flags): Promise<void> {
  if (flags.plot !== undefined)
    checkOutput(flags.plot, inputPaths(source, flags.mass, flags.rhs, flags.dofs, flags.coordinates));
  const system = await loadSystem(source, flags);
  const A = checkSquare(system.matrix, 'A');
  const { vectors: bs, description } = await loadRhs(flags.rhs, system);
  if (bs.length > 1) tell(`note: of the ${bs.length} right-hand sides, only the first is solved.`);
  const options = withOnePreconditioner(A, {
    ...solverOptions(flags),
    coordinates: await loadCoordinates(flags.coordinates, system),
  });
  const field = contenders(
    methods ?? METHODS.filter((method) => method !== 'auto'),
    options.restart ? [options.restart] : undefined,
  );

  const rows: (Ran | NotRun)[] = [];
  for (const contender of field) rows.push(await attempt(A, bs[0], contender, options));
  const ran = rows.filter((row) => row.status !== 'not-run');
  if (ran.length === 0) {
    const { code, message } = rows[rows.length - 1] as NotRun;
    throw new SolverError(code, message);
  }

  console.log(
    flags.json ? asJson(rows) : [heading(source, description, A, ran), table(rows), ...notes(rows)].join('\n\n'),
  );
  if (flags.plot !== undefined) await replaceFile(flags.plot, plot(source, ran));
  if (!ran.some(({ status }) => status === 'converged')) process.exitCode = 1;
}

/** On `auto`, each method would go on to stronger factors of its own, and the counts could not be compared. */
function withOnePreconditioner(A: CsrMatrix, options: SolverOptions): SolverOptions {
  if (givenRecipe(settingsFrom(options), true)) return options;
  return { ...options, preconditioner: kindOf(A) === 'general' ? 'milu' : 'ildl' };
}

/** Solves from scratch, so that each method's time holds all the set-up that it needs. */
async function attempt(A: CsrMatrix, b: Case, contender: Contender, options: SolverOptions) {
  const { label, ...choice } = contender;
  try {
    const [{ x: _, ...result }] = await solveCases(A, [b], {
      ...options,
      ...choice,
      onProgress: solveProgress(options.rtol),
    });
    return { ...contender, ...result, meanInner: meanInner(result) } satisfies Ran;
  } catch (error) {
    if (!(error instanceof SolverError)) throw error;
    return { ...contender, status: 'not-run', code: error.code, message: error.message } satisfies NotRun;
  } finally {
    clearProgress();
  }
}

function heading(source: string, rhs: string, A: CsrMatrix, ran: Ran[]): string {
  const distinct = (describe: (row: Ran) => string | undefined) =>
    [...new Set(ran.flatMap((row) => describe(row) ?? []))].join('; ');
  const lines: [string, string][] = [
    ['matrix', `${source}: ${A.rows} rows, ${A.values.length} entries`],
    ['b', rhs],
    ['preconditioner', distinct((row) => row.attempts.at(-1)?.preconditioner ?? row.preconditioner)],
    ['backend', distinct(({ adapter }) => (adapter === undefined ? 'CPU' : `WebGPU on ${adapter}`))],
    ['negative', distinct(({ negativeCount: k }) => (k === undefined ? undefined : `${k} eigenvalues`))],
  ];
  return labelledLines(lines.filter(([, text]) => text !== ''));
}

function cells(row: Ran | NotRun): string[] {
  if (row.status === 'not-run') return [row.label, 'not run'];
  return [
    row.label,
    row.status,
    `${row.outerIterations ?? '-'}`,
    row.meanInner?.toFixed(1) ?? '-',
    `${row.iterations}`,
    row.residual.toExponential(1),
    row.seconds.total.toFixed(3),
    `${row.vectors}`,
  ];
}

function table(rows: (Ran | NotRun)[]): string {
  const header = ['method', 'status', 'outer', 'inner', 'total', 'residual', 'seconds', 'vectors'];
  return alignColumns([header, ...rows.map(cells)], 2);
}

/** Why methods did not run or broke down, once for each kind of cause. */
function notes(rows: (Ran | NotRun)[]): string[] {
  const causes = new Map<string, { labels: string[]; message: string }>();
  for (const row of rows) {
    if (row.status !== 'not-run' && row.status !== 'breakdown') continue;
    const key = row.status === 'not-run' ? row.code : (row.attempts.at(-1)?.outcome ?? row.status);
    if (key === 'breakdown') continue;
    causes.set(key, { labels: [...(causes.get(key)?.labels ?? []), row.label], message: row.message });
  }
  return [...causes.values()].map(({ labels, message }) => wrapped(`${labels.join(', ')}:\n  ${inFlags(message)}`, 2));
}

function plot(title: string, ran: Ran[]): string {
  const curves = ran.map(({ label, history, historyIterations }) => ({
    label,
    iterations: historyIterations,
    residuals: history,
  }));
  return historySvg(curves, title);
}
