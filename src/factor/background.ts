import { explained } from '../support/memory.js';
import type { Pacer, Steps } from '../support/pacer.js';

/** Runs steps with pauses, unless a synchronous call needs them out of its way. */
export class Background {
  /** For each piece of work under way, the function that takes its next step. */
  private readonly open = new Set<() => void>();

  run<Result>(steps: Steps<Result>, pacer: Pacer): Promise<Result> {
    const { open } = this;
    return new Promise((resolve, reject) => {
      const advance = (abortion?: unknown) => {
        try {
          const step = abortion ? steps.throw(abortion) : steps.next();
          if (!step.done) return;
          resolve(step.value);
        } catch (error) {
          reject(explained(error));
        }
        open.delete(advance);
      };
      const turn = () => {
        while (open.has(advance) && !pacer.due()) advance();
        if (open.has(advance)) pacer.pause().then(turn, advance);
      };
      open.add(advance);
      // The first step is taken at once, so that the work sees things as they are at the call.
      advance();
      turn();
    });
  }

  /** Does all remaining steps now. */
  finish(): void {
    for (const advance of this.open) while (this.open.has(advance)) advance();
  }
}
