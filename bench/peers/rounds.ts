// Times several drivers on one problem. They take turns, so that a slow spell of the machine slows them all.
import { median } from '../table.js';
import { type Done, Driver, type Invocation, type Outcome } from './driver.js';

const MOST_ROUNDS = 9;
/** A turn lasts at least so many seconds, so that most runs find the caches as their own last run left them. */
const TURN = 0.1;

const isDone = (run: Outcome): run is Done => run.status === 'done';
const hasFailed = (runs: Outcome[]) => !runs.every(isDone);
const secondsIn = (runs: Outcome[]) => runs.filter(isDone).reduce((sum, { seconds }) => sum + seconds, 0);

/** The last run, with the median time of those that count and the first one's peak of memory; or else the failure. */
function summary(runs: Outcome[], counted = runs): Outcome {
  if (!runs.every(isDone)) return runs[runs.length - 1];
  const seconds = median(counted.filter(isDone).map((run) => run.seconds));
  return { ...runs[runs.length - 1], seconds, peakBytes: runs[0].peakBytes };
}

/**
 * Each driver's time in the later half of its runs, by when the engine has optimised its code. A driver stops once its
 * runs have taken `budget` seconds.
 */
export async function warmRuns(folder: string, invocations: Invocation[], budget: number): Promise<Outcome[]> {
  const drivers: Driver[] = [];
  const all = invocations.map((): Outcome[] => []);
  try {
    for (let round = 0; round < MOST_ROUNDS; round++) {
      for (const [k, runs] of all.entries()) {
        drivers[k] ??= new Driver(folder, invocations[k]);
        const until = Math.min(budget, secondsIn(runs) + TURN);
        while (!hasFailed(runs) && secondsIn(runs) < until) runs.push(await drivers[k].run());
      }
    }
  } finally {
    await Promise.all(drivers.map((driver) => driver.end()));
  }
  return all.map((runs) => summary(runs, runs.slice(runs.length >> 1)));
}

/** Each driver's time in a new process, of which it gets one in each round. */
export async function firstRuns(folder: string, invocations: Invocation[], rounds: number): Promise<Outcome[]> {
  const all = invocations.map((): Outcome[] => []);
  for (let round = 0; round < rounds; round++) {
    for (const [k, runs] of all.entries()) {
      if (hasFailed(runs)) continue;
      const driver = new Driver(folder, invocations[k]);
      runs.push(await driver.run().finally(() => driver.end()));
    }
  }
  return all.map((runs) => summary(runs));
}

/** One driver alone, for about so many seconds. */
export async function drive(folder: string, invocation: Invocation, budget = 1): Promise<Outcome> {
  return (await warmRuns(folder, [invocation], budget))[0];
}
