import type { Operator } from '../backend/backend.js';
import { bicgstab } from './bicgstab.js';
import { cg } from './cg.js';
import { gmres } from './gmres.js';
import type { Iteration } from './iteration.js';
import type { Method, Parts } from './method.js';
import { minres } from './minres.js';
import { nested } from './nested.js';
import { sqmr } from './sqmr.js';

const IDENTITY: Operator = { apply: (x, y) => y.workspace.combine(y, [1, x]) };

/** MINRES on A, preconditioned by CG on the flipped matrix, which `innerT` preconditions. */
function minresCg({ backend, A, deflation, innerRtol, recycled }: Parts, innerT: Operator | undefined): Iteration {
  const M = deflation.flipped();
  const inner = cg(backend.workspace(1), M, innerT, { definite: true });
  return nested((solveM) => recycled?.(solveM, M) ?? minres(backend.workspace(1), A, solveM), inner, innerRtol);
}

const SHORT_RECURRENCE = { needsSymmetry: true, runsInLanes: true, vectorPasses: 10 };
const FLIPPING = {
  needsSymmetry: true,
  definite: 'preferred',
  nested: true,
  recycles: true,
  vectorPasses: 10,
} as const;

const TABLE = {
  'minres-cg': { ...FLIPPING, subspace: { keepsW: false }, create: (parts) => minresCg(parts, parts.T) },
  'minres-cg-smw': {
    ...FLIPPING,
    subspace: { keepsW: true },
    create: (parts) => minresCg(parts, parts.deflation.flippedInverse(parts.T ?? IDENTITY)),
  },
  'deflated-cg': {
    ...SHORT_RECURRENCE,
    definite: 'preferred',
    subspace: { keepsW: true, positive: true },
    create: ({ backend, lanes, A, T, deflation }) =>
      cg(backend.workspace(lanes), A, deflation.projected(T ?? IDENTITY), {
        definite: true,
        correct: (x, r) => deflation.correct(x, r),
      }),
  },
  sqmr: {
    ...SHORT_RECURRENCE,
    mayBreakDown: true,
    create: ({ backend, lanes, A, T }) => sqmr(backend.workspace(lanes), A, T),
  },
  minres: {
    ...SHORT_RECURRENCE,
    definite: 'required',
    recycles: true,
    create: ({ backend, lanes, A, T, recycled }) => recycled?.(T) ?? minres(backend.workspace(lanes), A, T),
  },
  cg: { ...SHORT_RECURRENCE, create: ({ backend, lanes, A, T }) => cg(backend.workspace(lanes), A, T) },
  gmres: { vectorPasses: 120, create: ({ backend, A, T, restart }) => gmres(backend.workspace(1), A, T, restart) },
  fgmres: {
    vectorPasses: 120,
    create({ backend, A, T, varyingT, restart, innerRtol }) {
      const outer = (varying?: Operator) => gmres(backend.workspace(1), A, varying, restart, true);
      return varyingT ? outer(T) : nested(outer, gmres(backend.workspace(1), A, T, restart), innerRtol);
    },
  },
  bicgstab: {
    runsInLanes: true,
    vectorPasses: 10,
    create: ({ backend, lanes, A, T }) => bicgstab(backend.workspace(lanes), A, T),
  },
} satisfies Record<string, Method>;

export type MethodName = keyof typeof TABLE;

/** Every method that can be named. */
export const METHOD_TABLE: Record<MethodName, Method> = TABLE;
