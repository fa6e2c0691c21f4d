// The benchmark. It prints its tables as Markdown, and what it is doing on standard error.
import { execFileSync } from 'node:child_process';
import { availableParallelism, cpus } from 'node:os';
import { Argument, Command } from 'commander';
import { costsTable } from './auto/costs.js';
import { problemsOf } from './auto/problems.js';
import { regretTable } from './auto/regret.js';
import { brakeTable, fullSizeTable, routesTable, undampedTable } from './brake/brake.js';
import { dampedTable } from './brake/damped.js';
import { responseTable } from './brake/response.js';
import { criticalPathTable } from './cpu/critical-path.js';
import type { Engine, Lineup } from './cpu/ours.js';
import { abortTable, factorTable, growthTable, searchTable } from './cpu/parts.js';
import { raceTable } from './cpu/race.js';
import { solidTables } from './cpu/solids.js';
import { corpus, withRandomSides } from './cpu/systems.js';
import { complexTable, unsymmetricTable } from './factor/kinds.js';
import { memberTables } from './factor/members.js';
import { deviceFactorTables } from './gpu/factor.js';
import { frameTable } from './gpu/frame.js';
import { gpuHostTable, gpuTables, multigridHostTable } from './gpu/node.js';
import { modesTable } from './modes/modes.js';
import { deflatedTable, largeMultigridTables, multigridGpuTable, multigridTables } from './multigrid/multigrid.js';
import { innerTable } from './paper/inner.js';
import { exportsTable } from './read/exports.js';
import { readTable } from './read/read.js';
import { recyclingTable } from './recycling.js';
import { refillTable } from './refill.js';
import { section, type Table } from './table.js';

const FEW_NEGATIVE = ['benzene', 'Si10H16', 'helmholtz:48'];
const ALL = 'meg4 SiH4 benzene Si10H16 tuma2 aug3dcqp bratu3d helmholtz:48 helmholtz:100'.split(' ');

const MODELS = ['disc-9', 'block-14', 'disc-6'];
const LARGE_MODELS = ['block-8.5', 'disc-3.9', 'disc-3.5'];

const PARTS: Record<string, (lineup: Lineup) => Promise<Table | Table[]>> = {
  models: (lineup) => solidTables(MODELS, ['no options'], 3, lineup),
  'models-large': (lineup) => solidTables(LARGE_MODELS, ['no options', 'their coordinates'], 1, lineup),
  corpus: (lineup) => raceTable('The corpus', corpus(), lineup),
  one: (lineup) => raceTable("The paper's matrices, and grids", withRandomSides(ALL, 1), lineup),
  many: (lineup) => raceTable('32 right-hand sides', withRandomSides([...FEW_NEGATIVE, 'disc-9'], 32), lineup),
  'critical-path': () => criticalPathTable(['block-14', 'disc-6', 'block-8.5']),
  multigrid: ({ peers }) => multigridTables(peers),
  'multigrid-large': ({ peers }) => largeMultigridTables(peers),
  'multigrid-counts': () => deflatedTable(LARGE_MODELS),
  'multigrid-gpu': () => multigridGpuTable('disc-14'),
  modes: ({ engines }) => modesTable(['disc-9', 'block-14'], engines),
  complex: complexTable,
  unsymmetric: unsymmetricTable,
  'factor-members': memberTables,
  refill: refillTable,
  recycling: recyclingTable,
  inner: () => innerTable(['bcsstm10', 'bcsstm27', 'meg4', 'benzene', 'Si10H16']),
  abort: () => abortTable('disc-6'),
  costs: () => costsTable(problemsOf('fitted')),
  auto: () => regretTable(problemsOf('held out')),
  'auto-fitted': () => regretTable(problemsOf('fitted')),
  search: () => searchTable(FEW_NEGATIVE),
  factor: () => factorTable(['Si10H16']),
  growth: () => growthTable(48, 100),
  read: readTable,
  exports: () => exportsTable('disc-14'),
  brake: () => brakeTable(25),
  routes: routesTable,
  undamped: () => undampedTable(10),
  'brake-50': fullSizeTable,
  response: () => responseTable('disc-14'),
  'response-damped': dampedTable,
  gpu: gpuTables,
  'gpu-host': gpuHostTable,
  frame: () => frameTable(['amg', 'ldl', 'fsai', 'jacobi']),
  'gpu-multigrid': () => multigridHostTable('disc-6'),
  'gpu-factor': () => deviceFactorTables(['disc-6', 'block-8.5']),
  'gpu-factor-large': () => deviceFactorTables(['disc-3.5']),
};

const program = new Command('npm run bench --')
  .description(
    'Times the solver. bench/peers/install.sh installs the peers, MINRES_CG_DATA names the matrices and MINRES_CG_MODELS the models.',
  )
  .addArgument(new Argument('[parts...]', 'all by default').choices(Object.keys(PARTS)))
  .option('--no-peers', 'leave the peers out where a part can do without')
  .option('--node <path>', 'time our solves and modes under this Node as well')
  .parse();

function engineAt(path: string): Engine {
  const version = execFileSync(path, ['-p', 'process.versions.node'], { encoding: 'utf8' });
  return { path, name: `Node ${version.split('.')[0]}` };
}

const { peers, node } = program.opts();
const engines = [process.execPath, ...(node ? [node] : [])].map(engineAt);

console.log(`${cpus()[0]?.model}, ${availableParallelism()} cores, Node ${process.versions.node}.`);
for (const name of program.args.length > 0 ? program.args : Object.keys(PARTS)) {
  console.error(`${name}…`);
  for (const table of [await PARTS[name]({ peers, engines })].flat()) console.log(`\n${section(table)}`);
}
