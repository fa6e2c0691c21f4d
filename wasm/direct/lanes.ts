// The multifrontal method on any number of threads. A lane takes leaves in postorder, and goes on to a parent when it
// has finished its last child. A front passes through stages, each cut into parts; a thread with nothing to do in its
// own lane takes parts from the others, and whoever finishes a stage does the serial step that leads to the next. No
// sum depends on who does what, and no thread waits for one that is absent.
import { addChildren, addDelayed, addEntries, closeFront, openFront } from './assembly';
import { tryRow } from './pivoting';
import { take } from './pool';
import { Front, Lane, NO_FRONT, Plan, WINDOW } from './records';
import { clearCells, tileOf, tilesFor, topOf } from './tiles';
import { loadWindow, updateBand } from './update';

// The stages. The first four have one empty part, which lets a thread stop between serial steps.
const SEEK = 0;
const OPEN = 1;
const PIVOT = 2;
const OPEN_BLOCK = 3;
const ASSEMBLE = 4;
const LOAD_WINDOW = 5;
const UPDATE_BLOCK = 6;

/** The cells of the fully summed columns in one part of their assembly, and of a window's product. */
const ASSEMBLY_CELLS = 16384;
const WINDOW_CELLS = 8192;
/** The most flops in a serial step, and what any step is taken to cost. */
const STEP_FLOPS: f64 = 3e7;
const STEP_COST: f64 = 2000;
/** The most fronts that a lane takes to look for leaves in. The further apart the lanes are, the more blocks wait. */
const RUN = 256;
/** So many delayed pivots swamp a front. */
const CROWD = 64;
/** A thread that has looked for work so often ends the turn, so as not to spin on a core that another needs. */
const MOST_IDLE_LOOKS = 500_000;

function enter(lane: Lane, stage: i32, parts: i32): i32 {
  lane.stage = stage;
  return parts;
}

/** The tiles in a part of the assembly or of a window's product, which begin at the first row that is left. */
function tilesInPart(lane: Lane): i32 {
  return lane.stage === ASSEMBLE ? max(2, ASSEMBLY_CELLS / lane.front.width) : max(24, WINDOW_CELLS / lane.applied);
}

function enterRows<T>(lane: Lane, stage: i32): i32 {
  lane.stage = stage;
  return (lane.front.tilesLeft<T>() - 1) / tilesInPart(lane) + 1;
}

/** Returns the work, in flops. */
function doPart<T>(lane: Lane, part: i32, packed: usize): f64 {
  if (lane.stage < ASSEMBLE) return 0;
  if (lane.stage === UPDATE_BLOCK) return updateBand<T>(lane, part, packed);
  const front = lane.front;
  const from = tileOf<T>(front.eliminated) + part * tilesInPart(lane);
  const to = min(from + tilesInPart(lane), tilesFor<T>(front.size));
  if (lane.stage === LOAD_WINDOW) return loadWindow<T>(lane, from, to, packed);
  clearCells(front.tile<T>(from), front.tile<T>(to));
  const entries = addChildren<T>(front, false, topOf<T>(from), topOf<T>(to));
  return 50 * entries + 20 * ((front.tile<T>(to) - front.tile<T>(from)) as f64);
}

function open<T>(lane: Lane, front: Front): i32 {
  lane.front = front;
  return openFront<T>(lane) ? enterRows<T>(lane, ASSEMBLE) : enter(lane, OPEN, 1);
}

function seek<T>(lane: Lane): i32 {
  const plan = lane.plan;
  const unseen = changetype<usize>(plan) + offsetof<Plan>('unseen');
  while (true) {
    while (lane.next < lane.end) {
      const front = plan.front(lane.next++);
      if (!front.inner) return open<T>(lane, front);
    }
    // Long runs keep a subtree in one core's cache, and short ones towards the end even out the work.
    const run = min(RUN, 1 + max(0, plan.end - atomic.load<i32>(unseen)) / (8 * plan.laneCount));
    lane.next = atomic.add<i32>(unseen, run);
    lane.end = min(lane.next + run, plan.end);
    if (lane.next >= lane.end) break;
  }
  if (atomic.sub<i32>(changetype<usize>(plan), 1, offsetof<Plan>('busy')) === 1) plan.halt();
  return 0;
}

function close<T>(lane: Lane): i32 {
  closeFront<T>(lane);
  const parent = lane.front.parent;
  if (parent === NO_FRONT || lane.plan.numberOf(parent) >= lane.plan.end) return seek<T>(lane);
  const waiting = atomic.sub<i32>(changetype<usize>(parent), 1, offsetof<Front>('waiting'));
  return waiting > 1 ? seek<T>(lane) : open<T>(lane, parent);
}

function updateBlock<T>(lane: Lane): i32 {
  const front = lane.front;
  return enter(lane, UPDATE_BLOCK, (front.tilesLeft<T>() - 1) / front.band<T>() + 1);
}

function beginBlock<T>(lane: Lane): i32 {
  if (lane.front.eliminated === lane.front.size) return close<T>(lane);
  lane.applied = 0;
  lane.front.block = take(lane, lane.front.blockBytes<T>());
  return lane.front.block !== 0 ? updateBlock<T>(lane) : enter(lane, OPEN_BLOCK, 1);
}

/** Moves the window to the next candidate. A narrow one leaves less to the serial step; a wide one reads L less often. */
function moveWindow<T>(lane: Lane): i32 {
  const front = lane.front;
  for (let j = front.eliminated; j < min(front.summed, lane.windowEnd); j++) lane.copies[j] = 0;
  const entries = ((front.size - front.eliminated) as f64) * front.eliminated;
  lane.windowStart = topOf<T>(tileOf<T>(lane.candidate));
  lane.windowEnd = min(
    front.summed,
    lane.windowStart + (WINDOW >> (entries > 500_000 ? 0 : entries > 100_000 ? 1 : 2)),
  );
  lane.applied = front.eliminated;
  if (lane.applied === 0) return enter(lane, PIVOT, 1);
  for (let j = lane.windowStart; j < lane.windowEnd; j++) {
    lane.copies[j] = lane.column(j - lane.windowStart) as i32;
  }
  return enterRows<T>(lane, LOAD_WINDOW);
}

function beginRound<T>(lane: Lane): i32 {
  lane.roundStart = lane.front.eliminated;
  lane.candidate = lane.front.eliminated;
  lane.nearest = 0;
  return moveWindow<T>(lane);
}

/** Lowers the threshold, if that helps, and the parent would be swamped were each child to delay as many as this one. */
function relax(lane: Lane): bool {
  const front = lane.front;
  const crowd = ((front.summed - front.eliminated) as f64) * front.parent.children;
  if (crowd < CROWD || lane.nearest < lane.plan.lastResort) return false;
  lane.threshold = max(lane.plan.lastResort, lane.nearest / 100);
  lane.laxest = min(lane.laxest, lane.threshold);
  return true;
}

/** Tries the window's candidates. Those that fail get another round as long as rounds pay; then they are delayed. */
function pivot<T>(lane: Lane): i32 {
  const front = lane.front;
  while (lane.candidate < lane.windowEnd) {
    if (lane.effort > STEP_FLOPS) return enter(lane, PIVOT, 1);
    tryRow<T>(lane, lane.candidate, false);
    lane.candidate = max(lane.candidate + 1, front.eliminated);
  }
  if (lane.candidate < front.summed) return moveWindow<T>(lane);
  const gained = front.eliminated - lane.roundStart;
  if (8 * gained < front.summed - front.eliminated) {
    if (front.summed < front.size) return relax(lane) ? beginRound<T>(lane) : beginBlock<T>(lane);
    if (gained === 0) tryRow<T>(lane, front.eliminated, true);
  }
  return front.eliminated < front.summed ? beginRound<T>(lane) : beginBlock<T>(lane);
}

/** The serial step after a stage. Returns the parts of the next, or 0 if the lane is finished. */
function advance<T>(lane: Lane): i32 {
  const front = lane.front;
  switch (lane.stage) {
    case SEEK:
      return seek<T>(lane);
    case OPEN:
      return open<T>(lane, front);
    case ASSEMBLE:
      addEntries<T>(lane);
      addDelayed<T>(front);
      lane.threshold = lane.plan.threshold;
      lane.windowEnd = 0;
      return beginRound<T>(lane);
    case OPEN_BLOCK:
      return beginBlock<T>(lane);
    case UPDATE_BLOCK:
      lane.applied = front.stretch(lane.applied, front.eliminated);
      return lane.applied < front.eliminated ? updateBlock<T>(lane) : close<T>(lane);
    default:
      return pivot<T>(lane);
  }
}

/** Takes a part of the lane's stage, the last first. Returns −1 if none is left. */
function claim(lane: Lane): i32 {
  const at = lane.unclaimed();
  let left = atomic.load<i32>(at);
  while (left > 0 && atomic.cmpxchg<i32>(at, left, left - 1) !== left) left = atomic.load<i32>(at);
  return left - 1;
}

/** Does a part, and if it ends its stage, the stages of one part that follow, within a budget. Returns the work. */
function carry<T>(lane: Lane, part: i32, packed: usize, budget: f64): f64 {
  let spent = doPart<T>(lane, part, packed);
  if (atomic.sub<i32>(lane.unfinished(), 1) > 1) return spent;
  let parts = 0;
  while (true) {
    lane.effort = STEP_COST;
    parts = advance<T>(lane);
    spent += lane.effort;
    if (parts !== 1 || spent > budget || lane.plan.halted) break;
    spent += doPart<T>(lane, 0, packed);
  }
  lane.post(parts);
  return spent;
}

/** Works, from lane `own` outwards, until some thread has done so many million flops or the like. */
export function work(own: i32, _thread: i32, plan: Plan, megaflops: i32): void {
  const packed = plan.lane(own).packed;
  let budget = 1e6 * megaflops;
  for (let l = own, idle = 0; !plan.halted; ) {
    const lane = plan.lane(l);
    const part = claim(lane);
    if (part >= 0) {
      budget -= plan.single ? carry<f32>(lane, part, packed, budget) : carry<f64>(lane, part, packed, budget);
      idle = 0;
    }
    l = part >= 0 ? own : l + 1 < plan.laneCount ? l + 1 : 0;
    if (budget < 0 || ++idle > MOST_IDLE_LOOKS) plan.halt();
  }
}
