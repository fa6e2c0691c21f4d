// How much memory there is, and what to say when it runs out.
import { SolverError } from './error.js';
import { option } from './wording.js';

const GIB = 2 ** 30;
/** A page cannot know what the machine has. */
const PAGE_BUDGET = 2 * GIB;
/** The rest is for the matrix, the vectors and the caller. */
const BUDGET_SHARE = 0.6;

/** What the surroundings know of the memory. */
export interface MemoryProvider {
  /** The most bytes that this process may use. */
  available(): number;
  /** A sentence for each limit that has been set on the process, with how to lift it. */
  limits(): string[];
}

let provider: MemoryProvider | undefined;

export function setMemoryProvider(given: MemoryProvider): void {
  provider = given;
}

/** The bytes that factors and subspaces may take unless the caller says otherwise. */
export function defaultMemoryBudget(): number {
  return provider ? Math.floor(BUDGET_SHARE * provider.available()) : PAGE_BUDGET;
}

/** The end of some advice on memory. */
export const orLowerBudget = () =>
  option('memoryBudget', ', or set a lower memoryBudget', { offered: ', or set a lower %', otherwise: '' });

/** The error for memory that was refused. `what` is a sentence. */
export function outOfMemory(what: string, cause?: unknown): SolverError {
  const limits = provider?.limits() ?? [];
  const advice = limits.length > 0 ? limits.join(' ') : `Free some memory${orLowerBudget()}.`;
  return new SolverError('too-large', `${what} ${advice}`, { cause });
}

/** Whether the runtime has refused memory. Engines have no type for that, only words. */
export function isAllocationFailure(error: unknown): error is Error {
  return (
    error instanceof Error &&
    !(error instanceof SolverError) &&
    /allocation failed|could not allocate|cannot allocate|failed to allocate|out of memory/i.test(error.message)
  );
}

/** An error as the caller should see it: a failed allocation as `too-large`, and anything else as it is. */
export function explained(error: unknown): unknown {
  return isAllocationFailure(error) ? outOfMemory(`Memory has run out (${error.message}).`, error) : error;
}

/** The same function, whose failed allocations are `explained`, whether it throws or rejects. */
export function guarded<Work extends (...args: never[]) => unknown>(work: Work): Work {
  const rethrow = (error: unknown) => {
    throw explained(error);
  };
  return ((...args) => {
    try {
      const result = work(...args);
      return result instanceof Promise ? result.catch(rethrow) : result;
    } catch (error) {
      return rethrow(error);
    }
  }) as Work;
}
