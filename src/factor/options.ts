import { checkOptions, RULES } from '../solver/options.js';
import { defaultMemoryBudget } from '../support/memory.js';
import { Pacer } from '../support/pacer.js';
import type { Limits } from './kept.js';
import type { FactorOptions } from './types.js';

export function factorRules() {
  const { memoryBudget, threads, signal, onProgress } = RULES.solver;
  return { memoryBudget, threads, signal, onProgress };
}

/** Checks a caller's options. */
export function limitsFrom(options: FactorOptions | undefined): Limits & { pacer: Pacer } {
  const { memoryBudget = defaultMemoryBudget(), threads, signal, onProgress } = checkOptions(options, factorRules());
  return {
    maxBytes: memoryBudget,
    threads,
    pacer: new Pacer(signal),
    onProgress: onProgress && ((done) => onProgress({ stage: 'factor', method: '', iterations: 0, residual: 1, done })),
  };
}
