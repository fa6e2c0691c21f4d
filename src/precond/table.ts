import { amg } from './amg/kind.js';
import { banded } from './banded/kind.js';
import { fsai } from './fsai/kind.js';
import { ildl, ilu0, milu } from './incomplete/kinds.js';
import { jacobi } from './jacobi/kind.js';
import { ldl } from './ldl.js';
import { none } from './none.js';
import { polynomial } from './polynomial/kind.js';
import type { PreconditionerKind } from './preconditioner.js';

/** Every preconditioner that can be named. */
export const PRECONDITIONER_KINDS = {
  none,
  jacobi,
  ilu0,
  milu,
  ildl,
  ldl,
  amg,
  polynomial,
  fsai,
  banded,
} satisfies Record<string, PreconditionerKind>;

export type PreconditionerName = keyof typeof PRECONDITIONER_KINDS;
