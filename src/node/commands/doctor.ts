import { availableParallelism, cpus, release } from 'node:os';
import type { Command } from 'commander';
import { version } from '../../../package.json';
import { openGpu } from '../../backend/webgpu/device.js';
import { type Examination, examine, type Race } from '../../doctor/examine.js';
import { hasCode } from '../../support/error.js';
import { labelledLines } from '../columns.js';
import { DawnLoadError } from '../dawn.js';
import { asJson, inFlags } from '../flag-words.js';
import { clearProgress, showProgress } from '../terminal.js';

export function addDoctor(program: Command): void {
  program
    .command('doctor')
    .description('test the GPU, and say from what size it beats the CPU')
    .option('--json', 'print the findings as JSON')
    .action(run);
}

const milliseconds = (seconds?: number) => (seconds === undefined ? '–' : (1000 * seconds).toFixed(1));
const fact = (name: string, text: string) => labelledLines([[name, inFlags(text)]]);
const row = (...cells: (string | number)[]) => cells.map((cell) => `${cell}`.padStart(11)).join('');

function raceRow({ unknowns, cpu, gpu, host, device, iterations }: Race): string {
  return row(unknowns, iterations.cpu, milliseconds(cpu), iterations.gpu, ...[gpu, host, device].map(milliseconds));
}

const raceTable = (title: string, races: Race[]) => [
  '',
  title,
  row('unknowns', 'CPU steps', 'CPU ms', 'GPU steps', 'GPU ms', 'host ms', 'device ms'),
  ...races.map(raceRow),
];

function findings({ software, forms, fused, speeds, races, solids, solidVerdict }: Examination): string[] {
  const slow = Object.keys(forms).filter((family) => forms[family] !== 'float');
  const { bandwidth, dispatch, readback } = speeds;
  const rates = `${(bandwidth / 1e9).toPrecision(3)} GB/s, ${(1e6 * dispatch).toFixed(0)} µs a dispatch`;
  return [
    fact('self-test', slow.length > 0 ? `passed, in the slower integer form for ${slow.join(', ')}` : 'passed'),
    fact('fma', fused.length > 0 ? `fused, and used for ${fused.join(', ')}` : 'not fused, so products are split'),
    fact('probe', `${rates}, ${milliseconds(readback)} ms a readback`),
    fact('timestamps', races[0].device === undefined ? 'the device has none' : 'used for the column "device ms"'),
    ...raceTable('The complete factor to 1e-8 on gallery:brake, set-up included', solids),
    ...(solids.some(({ factor }) => factor !== 'webgpu') ? ["The host's factor had to take over."] : []),
    ...(software ? [] : [solidVerdict]),
    ...raceTable('MINRES to 1e-8 on gallery:helmholtz, set-up included', races),
    '',
  ];
}

async function run({ json }: { json?: boolean }): Promise<void> {
  const machine = {
    version,
    node: process.version,
    system: `${process.platform} ${release()} ${process.arch}`,
    cpu: `${cpus()[0]?.model.trim() ?? 'unnamed'}, ${availableParallelism()} cores`,
  };
  let adapter = 'none';
  let found: Examination | { problem: string; verdict: string };
  try {
    const { name, software } = await openGpu();
    adapter = software ? `${name}, a software adapter` : name;
    found = await examine({ onProgress: (step) => showProgress(step) }).finally(clearProgress);
  } catch (error) {
    if (!hasCode(error, 'gpu-unavailable', 'gpu-failure', 'gpu-limit')) throw error;
    found = { problem: error.message, verdict: 'The GPU cannot be used, so solves run on the CPU.' };
    if (error.code !== 'gpu-unavailable' || error instanceof DawnLoadError) process.exitCode = 1;
  }
  const lines = [
    ...Object.entries({ ...machine, adapter }).map(([name, text]) => fact(name, text)),
    ...('problem' in found ? [fact('problem', found.problem)] : findings(found)),
    found.verdict,
  ];
  console.log(json ? asJson({ ...machine, adapter, ...found }) : lines.join('\n'));
}
