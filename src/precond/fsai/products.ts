import type { Operator, Vector, Workspace } from '../../backend/backend.js';

/** y = second·(first·x), for two matrices on a backend, whose products never wait. */
export function inTurn(first: Operator, second: Operator): Operator {
  const between = new WeakMap<Workspace, Vector>();
  return {
    apply(x, y) {
      const t = between.get(y.workspace) ?? y.workspace.vector();
      between.set(y.workspace, t);
      first.apply(x, t);
      second.apply(t, y);
    },
  };
}
