import { totalmem } from 'node:os';
import type { MemoryProvider } from '../support/memory.js';
import { orLowerBudget } from '../support/memory.js';

import { type JobLimits, jobLimits, systemFile } from './job-limits.js';

/** What a machine is taken to have if it will not say. */
const ASSUMED_BYTES = 4 * 2 ** 30;
const NO_TRAP_HANDLER = '--disable-wasm-trap-handler';

/** Deno throws at a question that it has no permission for. */
function ifAllowed<T>(ask: () => T): T | undefined {
  try {
    return ask();
  } catch {
    return undefined;
  }
}

const variable = (name: string) => ifAllowed(() => process.env[name]);

/** The number that follows `label` in one of Linux's files about this process; none if it says "unlimited". */
function figure(file: 'limits' | 'status', label: string): number | undefined {
  const digits = systemFile(`/proc/self/${file}`).match(new RegExp(`^${label}\\s+(\\d+)`, 'm'));
  return digits ? Number(digits[1]) : undefined;
}

export const addressLimit = () => figure('limits', 'Max address space') ?? Number.POSITIVE_INFINITY;
const dataLimit = () => figure('limits', 'Max data size') ?? Number.POSITIVE_INFINITY;

let job: JobLimits | undefined;

export function limitsOfJob(): JobLimits {
  job ??= jobLimits(systemFile, variable);
  return job;
}

const machineBytes = () => ifAllowed(totalmem) || ASSUMED_BYTES;

/** The limit of a container or a batch job. Node says "none" in several ways. */
function groupLimit(): number {
  const limit = Math.min(ifAllowed(() => process.constrainedMemory()) || Infinity, limitsOfJob().bytes);
  return limit < machineBytes() ? limit : Number.POSITIVE_INFINITY;
}

/** The bytes that can still be mapped before a `ulimit` refuses. */
export function headroom(): number {
  const used = (label: string) => 1024 * (figure('status', label) ?? 0);
  return Math.min(addressLimit() - used('VmSize:'), dataLimit() - used('VmData:'));
}

let available: number | undefined;

export const nodeMemory: MemoryProvider = {
  available() {
    available ??= Math.min(machineBytes(), groupLimit(), addressLimit(), dataLimit());
    return available;
  },
  limits() {
    const reserves = ![...process.execArgv, variable('NODE_OPTIONS')].join().includes(NO_TRAP_HANDLER);
    const limits: [number, string, string][] = [
      [
        addressLimit(),
        'Address space (ulimit -v)',
        reserves
          ? `each WebAssembly memory reserves about 10 GiB of it. Raise the limit, or set NODE_OPTIONS=${NO_TRAP_HANDLER}`
          : `raise the limit${orLowerBudget()}`,
      ],
      [dataLimit(), 'Data (ulimit -d)', `raise the limit${orLowerBudget()}`],
      [groupLimit(), "The control group's memory", `give the job or container more${orLowerBudget()}`],
    ];
    return limits
      .filter(([bytes]) => Number.isFinite(bytes))
      .map(([bytes, name, advice]) => `${name} is limited to ${Math.round(bytes / 2 ** 20)} MiB: ${advice}.`);
  },
};
