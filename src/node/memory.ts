import { readFileSync } from 'node:fs';
import { totalmem } from 'node:os';
import type { MemoryProvider } from '../support/memory.js';
import { orLowerBudget } from '../support/memory.js';

/** The number that follows `label` in one of Linux's files about this process; none if it says "unlimited". */
function figure(file: 'limits' | 'status', label: string): number | undefined {
  try {
    const digits = readFileSync(`/proc/self/${file}`, 'latin1').match(new RegExp(`^${label}\\s+(\\d+)`, 'm'));
    return digits ? Number(digits[1]) : undefined;
  } catch {
    return undefined;
  }
}

const addressLimit = () => figure('limits', 'Max address space') ?? Number.POSITIVE_INFINITY;
const dataLimit = () => figure('limits', 'Max data size') ?? Number.POSITIVE_INFINITY;

/** The limit of a container or a batch job. Node says "none" in several ways. */
function groupLimit(): number {
  const limit = process.constrainedMemory?.();
  return limit && limit < totalmem() ? limit : Number.POSITIVE_INFINITY;
}

/** The bytes that can still be mapped before a `ulimit` refuses. */
export function headroom(): number {
  const used = (label: string) => 1024 * (figure('status', label) ?? 0);
  return Math.min(addressLimit() - used('VmSize:'), dataLimit() - used('VmData:'));
}

let available: number | undefined;

export const nodeMemory: MemoryProvider = {
  available() {
    available ??= Math.min(totalmem(), groupLimit(), addressLimit(), dataLimit());
    return available;
  },
  limits() {
    const limits: [number, string, string][] = [
      [
        addressLimit(),
        'Address space (ulimit -v)',
        'each WebAssembly memory reserves about 10 GiB of it. Raise the limit, or set NODE_OPTIONS=--disable-wasm-trap-handler',
      ],
      [dataLimit(), 'Data (ulimit -d)', `raise the limit${orLowerBudget()}`],
      [groupLimit(), "The control group's memory", `give the job or container more${orLowerBudget()}`],
    ];
    return limits
      .filter(([bytes]) => Number.isFinite(bytes))
      .map(([bytes, name, advice]) => `${name} is limited to ${Math.round(bytes / 2 ** 20)} MiB: ${advice}.`);
  },
};
