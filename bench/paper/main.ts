// Reruns the paper's comparisons on the matrices in a folder: npm run paper -- FOLDER
import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { Command, InvalidArgumentError, Option } from 'commander';
import { SolverError, solve } from '../../src/node/index.js';
import { clearProgress, showProgress } from '../../src/node/terminal.js';
import type { CsrMatrix } from '../../src/sparse/csr.js';
import { randomVector } from '../../src/support/random.js';
import { CONTENDERS, FAMILIES, type Family, findMatrix, loadCase, settingsFor } from './experiment.js';
import { CASES, type Case } from './published.js';
import { type Results, type Row, report } from './tables.js';

interface Flags {
  backend: 'cpu' | 'webgpu';
  cases: string[];
  factors: Family[];
  methods: string[];
}

/** A flag that picks some of `names`, and all of them by default. */
function someOf(flag: string, names: readonly string[]): Option {
  const known = (word: string) => names.find((name) => name.toLowerCase() === word.trim().toLowerCase());
  return new Option(`${flag} <names>`, `some of ${names.join(',')}`).default(names, 'all').argParser((text) => {
    const chosen = text.split(',').map(known);
    if (chosen.includes(undefined)) throw new InvalidArgumentError(`Choose from ${names.join(', ')}.`);
    return names.filter((name) => chosen.includes(name));
  });
}

async function runCase(paper: Case, A: CsrMatrix, { backend, factors, methods }: Flags): Promise<Results> {
  const b = randomVector(A.rows, 1);
  const results: Results = { ilu: {}, ildl: {} };
  for (const family of factors) {
    for (const { label, ...choice } of CONTENDERS[family].filter(({ method }) => methods.includes(method))) {
      const onProgress = ({ iterations }: { iterations: number }) =>
        showProgress(`${paper.name}, ${family}, ${label}`, 0, `${iterations} iterations`);
      const options = { ...settingsFor(paper, family), ...choice, backend, onProgress };
      results[family][label] = await solve(A, b, options).catch((error) => {
        if (!(error instanceof SolverError)) throw error;
        return error.message;
      });
    }
  }
  clearProgress();
  return results;
}

/** Where the work ran, and what did not run and why. */
function remarks(rows: Row[], absent: string[]): string[] {
  const runs = rows.flatMap(({ paper, ours }) =>
    FAMILIES.flatMap((family) => Object.values(ours[family]).map((run) => ({ name: paper.name, run }))),
  );
  const lines = runs.map(({ name, run }) => {
    if (typeof run === 'string') return `Refused on ${name}: ${run}`;
    return `Backend: ${run.adapter === undefined ? 'CPU' : `WebGPU on ${run.adapter}`}.`;
  });
  return [...new Set(lines), ...(absent.length > 0 ? [`Not in the folder: ${absent.join(', ')}.`] : [])];
}

async function main(given: string | undefined, flags: Flags): Promise<void> {
  const refuse = (message: string) => new SolverError('file-system', message);
  if (!given) throw refuse("Name the folder of the paper's matrices, or set MINRES_CG_DATA.");
  // npm runs a script in the package's folder, not in the caller's.
  const folder = resolve(process.env.INIT_CWD ?? '.', given);
  if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory()) throw refuse(`${given} is not a folder.`);
  const cases = CASES.filter(({ name }) => flags.cases.includes(name));
  const paths = cases.map(({ matrix }) => findMatrix(folder, matrix));
  const absent = [...new Set(cases.filter((_, k) => !paths[k]).map(({ matrix }) => matrix))];
  if (!paths.some(Boolean)) throw refuse(`${given} holds none of ${absent.join(', ')}, as NAME.mtx or another format.`);

  // Every file is read first, so that a bad one is reported before any long work.
  const matrices = await Promise.all(cases.map((paper, k) => paths[k] && loadCase(paper, paths[k])));
  const rows: Row[] = [];
  for (const [k, paper] of cases.entries()) {
    const A = matrices[k];
    rows.push({ paper, ours: A ? await runCase(paper, A, flags) : { ilu: {}, ildl: {} } });
  }
  console.log([report(rows, flags.factors), ...remarks(rows, absent)].join('\n\n'));
}

const program = new Command('npm run paper --')
  .description("Prints our iteration counts beside the paper's, for each of its matrices that is in the folder.")
  .argument('[folder]', 'holds NAME.mtx, NAME.tar.gz or the like (default: MINRES_CG_DATA)')
  .addOption(new Option('--backend <name>').choices(['cpu', 'webgpu']).default('cpu'))
  .addOption(
    someOf(
      '--cases',
      CASES.map(({ name }) => name),
    ),
  )
  .addOption(someOf('--factors', FAMILIES))
  .addOption(someOf('--methods', [...new Set(CONTENDERS.ildl.map(({ method }) => method))]))
  .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : 2))
  .parse();

await main(program.args[0] ?? process.env.MINRES_CG_DATA, program.opts<Flags>()).catch((error) => {
  if (!(error instanceof SolverError)) throw error;
  console.error(`error: ${error.message}`);
  process.exitCode = 2;
});
