import slices from '../../../shaders/sparse/slices.wgsl';
import sweep from '../../../shaders/sparse/sweep.wgsl';
import type { Factor } from '../../sparse/factor.js';
import type { Pacer } from '../../support/pacer.js';
import type { Operator, Resource } from '../backend.js';
import type { Fusion } from './fusion.js';
import type { Kernel } from './kernels.js';
import { Rows } from './layout/nodes.js';
import type { SliceLayout } from './layout/slices.js';
import { upload } from './layout/upload.js';
import { matrixOperator } from './matrix.js';
import { cutLongRows } from './schedule/rows.js';
import { blockDiagonalInverse, scheduleOf } from './schedule/schedule.js';
import { MAX_TRIPS, type SharedDevice } from './shared-device.js';
import { bufferOf, Scratch, scalarsOf } from './workspace.js';

const SWEEP: Kernel = { family: 'sweeps', source: slices + sweep };
const WHAT = 'The factor';

type Step = SliceLayout['steps'][number];

/** The dispatches for some steps: a wide step has its own, and a run of narrow ones shares a single workgroup. */
function launchesFor(context: SharedDevice, steps: readonly Step[]): (Step & { groups: number })[] {
  const launches: (Step & { groups: number })[] = [];
  for (const step of steps) {
    const narrow = step.trips <= context.tuning.narrowTrips;
    const groups = narrow ? 1 : context.groupsFor(step.end - step.first, step.trips);
    const run = launches.at(-1);
    if (narrow && run?.groups === 1 && run.table === step.table && run.trips + step.trips <= MAX_TRIPS) {
      run.end = step.end;
      run.trips += step.trips;
      run.bytes += step.bytes;
    } else launches.push({ ...step, groups });
  }
  return launches;
}

/** y = (LDU)⁻¹x. */
export async function factorOperator(fusion: Fusion, F: Factor, pacer: Pacer): Promise<Operator & Resource> {
  const { commands } = fusion;
  const { session } = commands;
  const n = F.upper.rows;
  if (F.lowerTransposed.rowPtr[n] + F.upper.rowPtr[n] === 0)
    return matrixOperator(fusion, blockDiagonalInverse(F), { single: true }, pacer);

  commands.prepare(SWEEP);
  const { blocking, longestRow, sweepDepth: depth } = session.context.tuning;
  const schedule = await scheduleOf(F, blocking, pacer);
  const { matrix, stepPtr, targets, links, forwardSteps } = cutLongRows(schedule, longestRow);
  session.requireRoom(commands.bytesOf(matrix.cols, 1), WHAT);
  const rows = new Rows({ matrix, lowParts: false }, [targets, links]);
  const { tables, steps } = await upload(session, rows, { stepPtr, depth, what: WHAT }, pacer);
  const firstBackward = (steps.find(({ step }) => step === forwardSteps) as Step).first;
  const launches = launchesFor(session.context, steps);
  const allBytes = tables.reduce((sum, { bytes }) => sum + bytes, 0);
  const work = new Scratch(commands, matrix.cols, WHAT);
  return {
    apply(x, y) {
      const { buffer, lanes } = scalarsOf(y);
      fusion.flush();
      const bound = tables.map((table) => [buffer, table.buffer, work.inLanes(lanes), bufferOf(x), bufferOf(y)]);
      // x is read, y written, and both halves of the work vector written and read.
      const withVectors = 1 + commands.bytesOf(6 * n, lanes) / allBytes;
      for (const { table, first, end, groups, bytes, trips } of launches) {
        const args = [first, end, firstBackward].map((slice) => Math.max(0, slice - tables[table].first));
        const cost = { bytes: bytes * withVectors, trips: trips / groups };
        commands.dispatch({ kernel: SWEEP, lanes, n, buffers: bound[table], args, groups, ...cost });
      }
    },
    dispose: () => fusion.free([...tables.map(({ buffer }) => buffer), ...work.all]),
  };
}
