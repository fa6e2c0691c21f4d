import type { Operator, Vector, Workspace } from '../backend/backend.js';

/** y = second·(first·x), for two matrices on a backend, whose products never wait. The first has n `rows` by default. */
export function inTurn(first: Operator, second: Operator, rows?: number): Operator {
  const between = new WeakMap<Workspace, Vector>();
  return {
    apply(x, y) {
      const t = between.get(y.workspace) ?? y.workspace.vector(rows);
      between.set(y.workspace, t);
      first.apply(x, t);
      second.apply(t, y);
    },
  };
}
