import type { Method } from '../../src/index.js';
import { METHODS, type ORDERINGS, type PRECONDITIONERS } from '../../src/solver/types.js';
import { create } from './dom.js';

export const METHOD_NAMES: Record<Method, string> = {
  auto: 'Automatic',
  'minres-cg': 'MINRES-CG',
  'minres-cg-smw': 'MINRES-CG*',
  'deflated-cg': 'Deflated CG',
  sqmr: 'SQMR',
  minres: 'MINRES',
  cg: 'CG',
  gmres: 'GMRES',
  fgmres: 'FGMRES',
  bicgstab: 'BiCGStab',
};

export const PRECONDITIONER_NAMES: Record<(typeof PRECONDITIONERS)[number], string> = {
  auto: 'Automatic',
  none: 'None',
  jacobi: 'Jacobi',
  ilu0: 'ILU(0)',
  milu: 'MILU',
  ildl: 'Incomplete LDL',
  ldl: 'Complete LDL',
  amg: 'Multigrid',
  polynomial: 'Polynomial',
  fsai: 'Approximate inverse',
  banded: 'Banded',
};

export const ORDERING_NAMES: Record<(typeof ORDERINGS)[number], string> = {
  auto: 'Automatic',
  natural: 'Natural',
  rcm: 'Reverse Cuthill-McKee',
  amd: 'Minimum degree',
  nd: 'Nested dissection',
  multicolor: 'Multicolour',
};

/** The CSS property that holds a method's colour. */
export const colorOf = (method: Method) => `--series-${METHODS.indexOf(method)}`;

export function swatch(method: Method): HTMLElement {
  const dot = create('span', { class: 'swatch' });
  dot.style.setProperty('--dot', `var(${colorOf(method)})`);
  return dot;
}
