// What a container or a batch job may use. Node reads only the process's own control group, and Node 20 only its memory.
// But Slurm puts its limits on a group further up.
import { readFileSync } from 'node:fs';

const MOUNT = '/sys/fs/cgroup';

export interface JobLimits {
  bytes: number;
  cores: number;
}

/** A file of the system, or nothing where it is absent or may not be read. */
export function systemFile(path: string): string {
  try {
    return readFileSync(path, 'latin1');
  } catch {
    return '';
  }
}

/** "No limit" is written in several ways: as max, −1, 0 or not at all. */
const limit = (figure: number) => (figure > 0 ? figure : Number.POSITIVE_INFINITY);

/** The folders of the groups that hold this process, up to the root, in version 2 and for one controller of version 1. */
function groupsOf(membership: string, controller: string): string[] {
  return [...membership.matchAll(/^\d+:([^:]*):(.*)$/gm)].flatMap(([, controllers, path]) => {
    if (controllers && !controllers.split(',').includes(controller)) return [];
    const names = path.split('/').filter(Boolean);
    const root = controllers ? `${MOUNT}/${controller}` : MOUNT;
    return [root, ...names.map((_, k) => [root, ...names.slice(0, k + 1)].join('/'))];
  });
}

/** The tightest limits of the control groups, and what Slurm has granted, whether or not it enforces that. */
export function jobLimits(read: (path: string) => string, variable: (name: string) => string | undefined): JobLimits {
  const membership = read('/proc/self/cgroup');
  const memories = groupsOf(membership, 'memory').map((group) =>
    Number(read(`${group}/memory.max`) || read(`${group}/memory.limit_in_bytes`)),
  );
  const quotas = groupsOf(membership, 'cpu').map((group) => {
    const text =
      read(`${group}/cpu.max`) || `${read(`${group}/cpu.cfs_quota_us`)} ${read(`${group}/cpu.cfs_period_us`)}`;
    const [quota, period] = text.split(/\s+/).map(Number);
    return Math.ceil(quota / period);
  });
  const slurm = (name: string) => Number(variable(`SLURM_${name}`));
  const granted = 2 ** 20 * (slurm('MEM_PER_NODE') || slurm('MEM_PER_CPU') * slurm('CPUS_ON_NODE'));
  return {
    bytes: Math.min(...[granted, ...memories].map(limit)),
    cores: Math.min(...[slurm('CPUS_ON_NODE'), ...quotas].map(limit)),
  };
}
