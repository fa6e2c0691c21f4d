import type { PreconditionerKind } from './preconditioner.js';

export const none: PreconditionerKind = () => ({
  name: 'none',
  label: 'none',
  traits: { diagonal: true, identity: true },
  cost: ({ plainIterations }) => ({ setUp: 0, apply: 0, iterations: plainIterations, dependentSteps: 0 }),
  setUp: async () => ({ on: async () => undefined }),
});
