// A worker's way through the tree. It takes leaves in postorder, and goes on to a parent when it has finished its last
// child. A front passes through stages, each cut into parts, with a serial step between one stage and the next.
import { addChildren, addDelayed, addEntries, closeFront, openFront } from './assembly';
import { beginPanel, closePanel, solvePanel } from './panel';
import { raiseRow, tryRow, tryTwins } from './pivoting';
import { take } from './pool';
import { Product } from './product';
import { Front, NO_FRONT, SpanState, WIDE_FROM, WINDOW, Worker } from './records';
import { clearCells, tileOf, tilesFor, topOf } from './tiles';
import { startsWithTwins } from './twins';
import { loadWindow, updateBand } from './update';

// The stages. The first five have one empty part, which lets a thread stop between serial steps.
const SEEK = 0;
const OPEN = 1;
const PIVOT = 2;
const OPEN_BLOCK = 3;
const OPEN_WINDOW = 4;
const ASSEMBLE = 5;
const LOAD_WINDOW = 6;
const SOLVE_PANEL = 7;
const UPDATE_BLOCK = 8;

/** The cells of the fully summed columns in one part of their assembly, and of a window's product. */
const ASSEMBLY_CELLS = 16384;
const WINDOW_CELLS = 8192;
/** The tiles in one part of a panel. */
const PANEL_TILES = 32;
/** A window with fewer columns gains nothing as a panel. */
const LEAST_PANEL = 4;
/** The most flops in a serial step. */
const STEP_FLOPS: f64 = 3e7;
/** The most fronts that a worker takes to look for leaves in. The further apart the workers are, the more blocks wait. */
const RUN = 256;
/** So many delayed pivots swamp a front. */
const CROWD = 64;
/** Rather than delay more rows than this, a front parts its twins. */
const DELAYED_TWINS = 16;

function enter(worker: Worker, stage: i32, parts: i32): i32 {
  worker.stage = stage;
  return parts;
}

/** The tiles in a part of the assembly or of a window's product, which begin at the first row that is left. */
function tilesInPart<T>(worker: Worker): i32 {
  if (worker.stage === ASSEMBLE) return max(2, ASSEMBLY_CELLS / worker.front.width);
  // Each part packs the window's rows anew, so low ones pay only among many threads.
  const least = max(worker.span.workerCount > 4 ? 8 : 24, WINDOW_CELLS / worker.applied);
  return max(least, min(64, worker.front.tilesLeft<T>() / (4 * worker.span.workerCount)));
}

function enterRows<T>(worker: Worker, stage: i32): i32 {
  worker.stage = stage;
  return (worker.front.tilesLeft<T>() - 1) / tilesInPart<T>(worker) + 1;
}

/** Returns the work, in flops. */
export function doPart<T>(worker: Worker, part: i32, product: Product): f64 {
  if (worker.stage < ASSEMBLE) return 0;
  if (worker.stage === UPDATE_BLOCK) return updateBand<T>(worker, part, product);
  const front = worker.front;
  if (worker.stage === SOLVE_PANEL) {
    const first = tilesFor<T>(worker.panelEnd) + part * PANEL_TILES;
    return solvePanel<T>(worker, first, min(first + PANEL_TILES, tilesFor<T>(front.size)), product.spare());
  }
  const from = tileOf<T>(front.eliminated) + part * tilesInPart<T>(worker);
  const to = min(from + tilesInPart<T>(worker), tilesFor<T>(front.size));
  if (worker.stage === LOAD_WINDOW) return loadWindow<T>(worker, from, to, product);
  clearCells(front.tile<T>(from), front.tile<T>(to));
  const entries = addChildren<T>(front, false, topOf<T>(from), topOf<T>(to));
  return 50 * entries + 20 * ((front.tile<T>(to) - front.tile<T>(from)) as f64);
}

function open<T>(worker: Worker, front: Front): i32 {
  worker.front = front;
  return openFront<T>(worker) ? enterRows<T>(worker, ASSEMBLE) : enter(worker, OPEN, 1);
}

function seek<T>(worker: Worker): i32 {
  const span = worker.span;
  const unseen = changetype<usize>(span) + offsetof<SpanState>('unseen');
  while (true) {
    while (worker.next < worker.end) {
      const front = span.front(worker.next++);
      if (!front.inner) return open<T>(worker, front);
    }
    // Long runs keep a subtree in one core's cache, and short ones towards the end even out the work.
    const run = min(RUN, 1 + max(0, span.end - atomic.load<i32>(unseen)) / (8 * span.workerCount));
    worker.next = atomic.add<i32>(unseen, run);
    worker.end = min(worker.next + run, span.end);
    if (worker.next >= worker.end) break;
  }
  if (atomic.sub<i32>(changetype<usize>(span), 1, offsetof<SpanState>('busy')) === 1) span.halt();
  return 0;
}

function close<T>(worker: Worker): i32 {
  closeFront<T>(worker);
  const parent = worker.front.parent;
  if (parent === NO_FRONT || worker.span.numberOf(parent) >= worker.span.end) return seek<T>(worker);
  const waiting = atomic.sub<i32>(changetype<usize>(parent), 1, offsetof<Front>('waiting'));
  return waiting > 1 ? seek<T>(worker) : open<T>(worker, parent);
}

function updateBlock<T>(worker: Worker): i32 {
  const front = worker.front;
  return enter(worker, UPDATE_BLOCK, (front.tilesLeft<T>() - 1) / worker.band<T>() + 1);
}

function beginBlock<T>(worker: Worker): i32 {
  if (worker.front.eliminated === worker.front.size) return close<T>(worker);
  worker.applied = 0;
  worker.front.block = take(worker, worker.front.blockBytes<T>());
  return worker.front.block !== 0 ? updateBlock<T>(worker) : enter(worker, OPEN_BLOCK, 1);
}

/** A narrow window leaves less to pivoting or to its panel; a wide one reads L less often. */
function windowWidth(worker: Worker): i32 {
  const front = worker.front;
  if (worker.trusting) return WINDOW >> (front.eliminated >= WIDE_FROM ? 0 : front.eliminated >= 64 ? 1 : 2);
  const entries = ((front.size - front.eliminated) as f64) * front.eliminated;
  return WINDOW >> (entries > 500_000 ? 1 : entries > 100_000 ? 2 : 3);
}

/** Moves the window to the next candidate. It is a panel unless the last has just `failed`, or candidates wait. */
function moveWindow<T>(worker: Worker, failed: bool = false): i32 {
  const front = worker.front;
  for (let j = front.eliminated; j < min(front.summed, worker.windowEnd); j++) worker.copies[j] = 0;
  worker.windowStart = topOf<T>(tileOf<T>(worker.candidate));
  const inOrder = worker.windowStart === worker.candidate && worker.candidate === front.eliminated;
  worker.trusting = inOrder && !failed && !front.twins && front.summed - front.eliminated >= LEAST_PANEL;
  worker.windowEnd = min(front.summed, worker.windowStart + windowWidth(worker));
  worker.applied = front.eliminated;
  if (worker.applied === 0) return enter(worker, OPEN_WINDOW, 1);
  for (let j = worker.windowStart; j < worker.windowEnd; j++) {
    worker.copies[j] = worker.column(j - worker.windowStart) as i32;
  }
  return enterRows<T>(worker, LOAD_WINDOW);
}

function beginRound<T>(worker: Worker): i32 {
  worker.roundStart = worker.front.eliminated;
  worker.candidate = worker.front.eliminated;
  worker.nearest = 0;
  return moveWindow<T>(worker);
}

/** Whether the parent would be swamped, were each child to delay as many pivots as this one. */
function isCrowded(front: Front): bool {
  return ((front.summed - front.eliminated) as f64) * front.parent.children >= CROWD;
}

/** Lowers the threshold, if that helps. */
function relax(worker: Worker): bool {
  if (worker.nearest < worker.span.lastResort) return false;
  worker.threshold = max(worker.span.lastResort, worker.nearest / 100);
  worker.laxest = min(worker.laxest, worker.threshold);
  return true;
}

/** Tries the window's candidates. Those that fail get another round as long as rounds pay; then they are delayed. */
function pivot<T>(worker: Worker): i32 {
  const front = worker.front;
  while (worker.candidate < worker.windowEnd) {
    if (worker.effort > STEP_FLOPS) return enter(worker, PIVOT, 1);
    if (worker.raising) raiseRow<T>(worker);
    else if (!front.twins) tryRow<T>(worker, worker.candidate, false);
    else if ((worker.candidate & 1) === 0) tryTwins<T>(worker, worker.candidate);
    worker.candidate = max(worker.candidate + 1, front.eliminated);
  }
  if (worker.candidate < front.summed) return moveWindow<T>(worker);
  const gained = front.eliminated - worker.roundStart;
  if (8 * gained < front.summed - front.eliminated) {
    if (front.twins && (front.summed === front.size || front.summed - front.eliminated > DELAYED_TWINS)) {
      front.twins = false;
      return beginRound<T>(worker);
    }
    if (front.summed < front.size) {
      if (!isCrowded(front)) return beginBlock<T>(worker);
      if (relax(worker)) return beginRound<T>(worker);
      if (worker.span.perturbation === 0) return beginBlock<T>(worker);
      worker.raising = true;
      front.twins = false;
      return beginRound<T>(worker);
    }
    if (gained === 0) tryRow<T>(worker, front.eliminated, true);
  }
  return front.eliminated < front.summed ? beginRound<T>(worker) : beginBlock<T>(worker);
}

function finishPanel<T>(worker: Worker): i32 {
  return closePanel<T>(worker) ? pivot<T>(worker) : moveWindow<T>(worker, true);
}

function openWindow<T>(worker: Worker): i32 {
  if (!worker.trusting) return pivot<T>(worker);
  beginPanel<T>(worker);
  const below = tilesFor<T>(worker.front.size) - tilesFor<T>(worker.panelEnd);
  if (below === 0 || worker.panelEnd === worker.windowStart) return finishPanel<T>(worker);
  return enter(worker, SOLVE_PANEL, (below - 1) / PANEL_TILES + 1);
}

/** The serial step after a stage. Returns the parts of the next, or 0 if the worker is finished. */
export function advance<T>(worker: Worker): i32 {
  const front = worker.front;
  switch (worker.stage) {
    case SEEK:
      return seek<T>(worker);
    case OPEN:
      return open<T>(worker, front);
    case ASSEMBLE:
      addEntries<T>(worker);
      addDelayed<T>(front);
      front.twins = startsWithTwins(worker.span, front);
      worker.threshold = worker.span.threshold;
      worker.raising = false;
      worker.windowEnd = 0;
      return beginRound<T>(worker);
    case OPEN_WINDOW:
    case LOAD_WINDOW:
      return openWindow<T>(worker);
    case SOLVE_PANEL:
      return finishPanel<T>(worker);
    case OPEN_BLOCK:
      return beginBlock<T>(worker);
    case UPDATE_BLOCK:
      worker.applied = worker.stretch(worker.applied, front.eliminated);
      return worker.applied < front.eliminated ? updateBlock<T>(worker) : close<T>(worker);
    default:
      return pivot<T>(worker);
  }
}
