import { expect, test } from 'vitest';
import { jobLimits } from '../../src/node/job-limits.js';

const GIB = 2 ** 30;
const limitsOf = (membership, files, variables = {}) =>
  jobLimits(
    (path) => (path === '/proc/self/cgroup' ? membership : (files[path.replace('/sys/fs/cgroup/', '')] ?? '')),
    (name) => variables[name],
  );

test('the tightest group above the process counts, in version 2', () => {
  const files = {
    'slurm/memory.max': `${200 * GIB}\n`,
    'slurm/job_7/memory.max': `${16 * GIB}\n`,
    'slurm/job_7/cpu.max': '250000 100000\n',
    'slurm/job_7/task_0/memory.max': 'max\n',
    'slurm/job_7/task_0/cpu.max': 'max 100000\n',
    'slurm/job_8/memory.max': `${GIB}\n`,
  };
  expect(limitsOf('0::/slurm/job_7/task_0\n', files)).toEqual({ bytes: 16 * GIB, cores: 3 });
});

test('and in version 1, also where a container sees its own group as the root', () => {
  const files = {
    'memory/job/memory.limit_in_bytes': `${2 * GIB}\n`,
    'memory/job/step/memory.limit_in_bytes': '9223372036854771712\n',
    'cpu/cpu.cfs_quota_us': '50000\n',
    'cpu/cpu.cfs_period_us': '100000\n',
    'cpu/box/cpu.cfs_quota_us': '-1\n',
    'cpu/box/cpu.cfs_period_us': '100000\n',
  };
  expect(limitsOf('5:memory:/job/step\n3:cpu,cpuacct:/box\n2:cpuset:/\n', files)).toEqual({ bytes: 2 * GIB, cores: 1 });
});

test.each([
  [{}, { bytes: Infinity, cores: Infinity }],
  [{ SLURM_MEM_PER_NODE: '0' }, { bytes: Infinity, cores: Infinity }],
  [{ SLURM_MEM_PER_NODE: '16384' }, { bytes: 16 * GIB, cores: Infinity }],
  [
    { SLURM_MEM_PER_CPU: '1024', SLURM_CPUS_ON_NODE: '3' },
    { bytes: 3 * GIB, cores: 3 },
  ],
])('without groups, %o decides', (variables, limits) => {
  expect(limitsOf('', {}, variables)).toEqual(limits);
});
