import type { Command } from 'commander';
import { invalid } from '../../io/faults.js';
import { difference, type Part, readPart } from '../part-file.js';
import { joinedSpeeds } from '../shares.js';
import {
  addReportFlags,
  checkReportFiles,
  numberedModes,
  Printer,
  type ReportFlags,
  writeReports,
} from '../spectrum-report.js';

type PartFile = Part & { path: string };

export function addMerge(program: Command): void {
  const command = program
    .command('merge')
    .description('join the parts of a sweep, and report it as squeal does')
    .argument('<files...>', 'the files that squeal --part wrote, in any order');
  addReportFlags(command).action(run);
}

/** The parts in order. The sweep is the one that most files are from, and every fault is named at once. */
function completeSet(files: PartFile[]): PartFile[] {
  const keys = files.map(({ job }) => JSON.stringify(job));
  const votes = keys.map((key) => keys.filter((other) => other === key).length);
  const { job, path: example } = files[votes.indexOf(Math.max(...votes))];
  const parts = new Map<number, PartFile>();
  const faults: string[] = [];
  for (const file of files) {
    const [origin, twin] = [difference(file.job, job), parts.get(file.part)];
    if (origin) faults.push(`${file.path} is from ${origin} than ${example}.`);
    else if (twin) faults.push(`${twin.path} and ${file.path} are both part ${file.part}.`);
    else parts.set(file.part, file);
  }
  const missing = Array.from({ length: job.parts }, (_, k) => k + 1).filter((part) => !parts.has(part));
  if (missing.length === 1) faults.push(`Part ${missing} of ${job.parts} is missing.`);
  if (missing.length > 1) faults.push(`Parts ${missing} of ${job.parts} are missing.`);
  if (faults.length > 0) throw invalid(faults.join('\n'));
  return [...parts.values()].sort((a, b) => a.part - b.part);
}

async function run(paths: string[], flags: ReportFlags): Promise<void> {
  checkReportFiles(flags, paths);
  const files: PartFile[] = [];
  for (const path of paths) files.push({ ...(await readPart(path)), path });
  const parts = completeSet(files);
  const results = parts.flatMap((part) => part.results);
  const speeds = numberedModes(joinedSpeeds(parts[0].job, results));
  new Printer(flags).printAll(speeds);
  await writeReports(speeds, parts[0].source, flags);
}
