import type { Backend, Operator, Resource } from '../../backend/backend.js';
import type { CsrMatrix } from '../../sparse/csr.js';
import type { ComplexKind } from '../../sparse/doubled.js';
import type { ScaledSystem } from '../../sparse/scaled-system.js';
import { SolverError } from '../../support/error.js';
import type { Pacer } from '../../support/pacer.js';
import { isUserOperator, type Settings } from '../options.js';
import type { Equations } from '../refinement/right-hand-side.js';
import type { MatrixFree } from '../types.js';

/** A caller's A, checked. Every verdict rests on its `multiply`. */
export interface Problem extends Equations, Resource {
  readonly n: number;
  /** A private copy of the entries, or the caller's operator: one of the two. */
  readonly matrix?: CsrMatrix;
  readonly operator?: MatrixFree;
  /** Of a complex A. All else here is then said of its real form, but `regularDiagonal` of its real part. */
  readonly complex?: {
    kind: ComplexKind;
    realPart: CsrMatrix;
    /** Refuses options that cannot serve it. */
    check(settings: Settings): void;
  };
  /** Why A is not symmetric; absent if it is, but for rounding and for the columns of fixed unknowns. */
  readonly asymmetry?: string;
  /** Whether A is symmetric, with a diagonal of one sign and no zeros. */
  readonly regularDiagonal?: boolean;
  /** How often a complete factor's solution may have to be corrected before it satisfies each row by itself. */
  readonly corrections?: number;
  /** The system for the Krylov methods, which is exactly symmetric unless there is an `asymmetry`. */
  scaled(equilibrated: boolean): ScaledSystem;
  /** That system's matrix on a backend; for a method that needs no symmetry, `unsymmetrised`. */
  on(backend: Backend, system: ScaledSystem, pacer: Pacer, unsymmetrised?: boolean): Promise<Operator>;
}

/** The rows of the caller's A. */
export const rowsOf = ({ n, complex }: Pick<Problem, 'n' | 'complex'>) => (complex ? n / 2 : n);

export function isMatrixFree(A: unknown): A is MatrixFree {
  return typeof A === 'object' && isUserOperator(A);
}

/** Throws unless the problem is symmetric, which `what` needs. */
export function requireSymmetric({ asymmetry }: Problem, what: string, advice = ''): void {
  if (asymmetry) throw new SolverError('not-symmetric', `${what} needs a symmetric matrix, but ${asymmetry}${advice}`);
}
