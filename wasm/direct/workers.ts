// The multifrontal method on any number of threads. A thread with nothing to do in its own worker takes parts from the
// others, and whoever finishes a stage does the serial step that leads to the next. No sum depends on who does what, and
// no thread waits for one that is absent.
import { Product } from './product';
import { SpanState, Worker } from './records';
import { advance, doPart } from './stages';

/** What any serial step is taken to cost, in flops. */
const STEP_COST: f64 = 2000;
/** A thread that has looked for work so often ends the turn, so as not to spin on a core that another needs. */
const MOST_IDLE_LOOKS = 500_000;

/** Takes a part of the worker's stage, the last first. Returns −1 if none is left. */
function claim(worker: Worker): i32 {
  const at = worker.unclaimed();
  let left = atomic.load<i32>(at);
  while (left > 0 && atomic.cmpxchg<i32>(at, left, left - 1) !== left) left = atomic.load<i32>(at);
  return left - 1;
}

/** Does a part, and if it ends its stage, the stages of one part that follow, within a budget. Returns the work. */
function carry<T>(worker: Worker, part: i32, product: Product, budget: f64): f64 {
  let spent = worker.paused ? 0 : doPart<T>(worker, part, product);
  if (atomic.sub<i32>(worker.unfinished(), 1) > 1) return spent;
  worker.paused = spent > budget;
  let parts = 1;
  while (!worker.paused) {
    worker.effort = STEP_COST;
    parts = advance<T>(worker);
    spent += worker.effort;
    if (parts !== 1 || spent > budget || worker.span.halted) break;
    spent += doPart<T>(worker, 0, product);
  }
  worker.post(parts);
  return spent;
}

/** Works, from worker `own` outwards, until some thread has done so many million flops or the like. */
export function work(own: i32, _thread: i32, span: SpanState, megaflops: i32): void {
  const product = changetype<Product>(span.worker(own).product);
  let budget = 1e6 * megaflops;
  for (let l = own, idle = 0; !span.halted; ) {
    const worker = span.worker(l);
    const part = claim(worker);
    if (part >= 0) {
      budget -= span.single ? carry<f32>(worker, part, product, budget) : carry<f64>(worker, part, product, budget);
      idle = 0;
    }
    l = part >= 0 ? own : l + 1 < span.workerCount ? l + 1 : 0;
    if (budget < 0 || ++idle > MOST_IDLE_LOOKS) span.halt();
  }
}
