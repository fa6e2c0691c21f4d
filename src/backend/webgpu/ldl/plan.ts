// A whole factorisation and a solve, planned from the analysis alone. Nothing is allocated on the device here.
import { positionsIn } from '../../../sparse/permutation.js';
import { SolverError } from '../../../support/error.js';
import { DEVICE_FACTOR_LEVELS } from '../../../support/heuristics.js';
import type { Pacer, Steps } from '../../../support/pacer.js';
import type { Kernel } from '../kernels.js';
import type { SharedDevice } from '../shared-device.js';
import { LevelJobs, type Sharing } from './jobs.js';
import { ELIMINATE, ENTRIES, GATHER, RECTANGLE, STRIP, TRIANGLE, UPDATE } from './kernels.js';
import { placeFronts } from './memory.js';
import { type JobList, MAX_FRONT_ROWS, placeRecords, type Step, tableOf } from './table.js';
import { type Front, levelsOf, type Tree } from './tree.js';

/** Drivers are slow to find room for larger buffers, or refuse them. */
const PAGE_BYTES = 2 ** 30;

/** Beside the sharing: the flops that are done in the time of moving a byte, in a factorisation and in a solve. */
const HARDWARE = { terms: 16, turns: 1, flopsPerByte: { dense: 10, solve: 0.25 } };
/** Barriers and workgroups are dear on a CPU, and long loops are cheap. */
const SOFTWARE = { terms: 512, turns: 16, flopsPerByte: { dense: 3, solve: 0.25 } };

/** One dispatch: some of the workgroups of a list of jobs. */
export interface Launch {
  kernel: Kernel;
  level: number;
  /** The page that it works on, and the one that it reads beside that. */
  page: number;
  source: number;
  /** Where its jobs are in the level's table, and how many. */
  jobs: number;
  jobCount: number;
  firstGroup: number;
  groups: number;
  bytes: number;
  flops: number;
  /** Its time, as the bytes that could be moved in it. */
  cost: number;
}

/** What a factorisation or a solve in one lane asks of the device. Flops on padding are counted. */
export interface Counts {
  dispatches: number;
  bytes: number;
  flops: number;
}

export interface FactorPlan {
  order: Int32Array;
  positions: Int32Array;
  /** Each level's table. */
  tables: Uint32Array[];
  /** The numbers in a full page, and in all pages. */
  pageLength: number;
  numbers: number;
  /** The most numbers that a level passes on in a solve. */
  passed: number;
  factorisation: Launch[];
  solve: Launch[];
  /** The counts hold for an A whose values fill one buffer. Each further one adds a dispatch or so for each level. */
  counts: {
    factorisation: Counts;
    solve: Counts;
    /** The bytes of L and D with the zeros in their fronts, and of all that the factor holds for solves in one lane. */
    factorBytes: number;
    peakBytes: number;
  };
}

/** What a plan needs to know of a device. */
export type PlanLimits = Pick<SharedDevice, 'maxBytes' | 'software' | 'tuning'> & {
  device: { limits: { maxComputeWorkgroupsPerDimension: number } };
};

const unsuited = (reason: string) => new SolverError('gpu-limit', `The complete factor ${reason}.`);

function checkFronts(levels: readonly Front[][], pageLength: number): void {
  if (levels.length > DEVICE_FACTOR_LEVELS)
    throw unsuited(`has ${levels.length} levels, which wait for each other on a GPU`);
  for (const level of levels)
    for (const { size, pivots } of level)
      if (size > MAX_FRONT_ROWS || Math.min(pivots, STRIP) * size > pageLength)
        throw unsuited(`has a front of ${size} rows, which is too large for this device's buffers`);
}

/** A level's dispatches. A list is cut where one would have too many workgroups, or take too long. */
function launchesOf(jobs: LevelJobs, level: number, { device, tuning, software }: PlanLimits) {
  const { dense, solve } = (software ? SOFTWARE : HARDWARE).flopsPerByte;
  const cut = (kernel: Kernel, list: JobList, flopsPerByte: number): Launch[] => {
    const { page, source, at, count, groups: all } = list;
    const whole = Math.max(list.bytes, list.flops / flopsPerByte);
    const even = Math.ceil(all / Math.max(1, Math.ceil(whole / tuning.submissionBytes)));
    const most = Math.min(even, device.limits.maxComputeWorkgroupsPerDimension);
    return Array.from({ length: Math.ceil(all / most) }, (_, piece) => {
      const [firstGroup, groups] = [piece * most, Math.min(most, all - piece * most)];
      const [bytes, flops, cost] = [list.bytes, list.flops, whole].map((amount) => (amount * groups) / all);
      return { kernel, level, page, source, jobs: at, jobCount: count, firstGroup, groups, bytes, flops, cost };
    });
  };
  const of = (kernel: Kernel, step: Step | undefined, flopsPerByte: number) =>
    step?.lists.flatMap((list) => cut(kernel, list, flopsPerByte)) ?? [];
  // Gathering must take its source pages in their order.
  const between = ({ within, across }: typeof UPDATE, { lists }: Step) =>
    lists
      .sort((a, b) => a.source - b.source)
      .flatMap((list) => cut(list.page === list.source ? within : across, list, dense));
  const runs = Array.from({ length: Math.max(jobs.triangles.length, 1) }, (_, run) => run);
  return {
    factorisation: [
      ...between(GATHER, jobs.gather),
      ...of(ENTRIES, jobs.entries, dense),
      ...jobs.eliminate.flatMap((step, k) => [...of(ELIMINATE, step, dense), ...between(UPDATE, jobs.update[k])]),
    ],
    forward: runs.flatMap((run) => [
      ...of(TRIANGLE.forward, jobs.triangles[run], solve),
      ...of(RECTANGLE.forward, jobs.forward[run], solve),
    ]),
    backward: runs
      .reverse()
      .flatMap((run) => [
        ...of(RECTANGLE.backward, jobs.backward[run], solve),
        ...of(TRIANGLE.backward, jobs.triangles[run], solve),
      ]),
  };
}

const sum = <Item>(items: readonly Item[], amount: (item: Item) => number) =>
  items.reduce((total, item) => total + amount(item), 0);

/** The launches' counts, with those of the dispatches that come before and after them. */
const countsOf = (launches: readonly Launch[], dispatches: number, bytes: number): Counts => ({
  dispatches: dispatches + launches.length,
  bytes: bytes + sum(launches, (launch) => launch.bytes),
  flops: sum(launches, (launch) => launch.flops),
});

function* planning(tree: Tree, limits: PlanLimits): Steps<FactorPlan> {
  const { order } = tree;
  const positions = positionsIn(order);
  const pageLength = Math.floor(Math.min(limits.maxBytes, PAGE_BYTES) / 4);
  const levels = yield* levelsOf(tree, positions);
  checkFronts(levels, pageLength);
  const { numbers, passed } = placeFronts(levels, pageLength);
  if (numbers + pageLength > 2 ** 32) throw unsuited('has more entries than a shader can address');
  const sharing: Sharing = { pageLength, slots: limits.tuning.slots, ...sharingOn(limits) };
  const [tables, launches]: [Uint32Array[], ReturnType<typeof launchesOf>[]] = [[], []];
  for (const [k, level] of levels.entries()) {
    const [records, jobs] = [placeRecords(level), new LevelJobs(sharing)];
    for (const front of level) jobs.add(front);
    yield;
    const lists = jobs.steps.flatMap((step) => step.lists);
    tables.push(tableOf(level, records, lists));
    launches.push(launchesOf(jobs, k, limits));
    yield;
  }
  const factorisation = launches.flatMap((level) => level.factorisation);
  const solve = [
    ...launches.map((level) => level.forward),
    ...launches.map((level) => level.backward).reverse(),
  ].flat();
  const n = order.length;
  const counts = {
    factorisation: countsOf(factorisation, 1, 0),
    solve: countsOf(solve, 2, 72 * n + 32 * tree.rest.length),
    factorBytes: 4 * sum(levels, (level) => sum(level, ({ pivots, size }) => pivots * (size - (pivots - 1) / 2))),
    peakBytes: 4 * (numbers + sum(tables, ({ length }) => length) + 4 * n) + 8 * (n + 2 * passed),
  };
  return { order, positions, tables, pageLength, numbers, passed, factorisation, solve, counts };
}

/** How the kernels' threads take their turns on a device. */
export const sharingOn = ({ software }: Pick<PlanLimits, 'software'>): Pick<Sharing, 'terms' | 'turns'> =>
  software ? SOFTWARE : HARDWARE;

/** Throws `gpu-limit` if the tree does not suit the device. */
export const planFactor = (tree: Tree, limits: PlanLimits, pacer: Pacer): Promise<FactorPlan> =>
  pacer.run(planning(tree, limits));
