import basis from '../../../shaders/basis/basis.wgsl';
import columns from '../../../shaders/basis/columns.wgsl';
import expand from '../../../shaders/basis/expand.wgsl';
import project from '../../../shaders/basis/project.wgsl';
import projectSum from '../../../shaders/basis/project-sum.wgsl';
import partials from '../../../shaders/partials.wgsl';
import fill from '../../../shaders/sparse/fill.wgsl';
import operands from '../../../shaders/sparse/operands.wgsl';
import product from '../../../shaders/sparse/product.wgsl';
import slices from '../../../shaders/sparse/slices.wgsl';
import smooth from '../../../shaders/sparse/smooth.wgsl';
import sweep from '../../../shaders/sparse/sweep.wgsl';
import tiles from '../../../shaders/sparse/tiles.wgsl';

/** The size of the binding through which a kernel sees its arguments. */
export const ARGUMENT_BYTES = 4096;

/** Kernels whose arithmetic is tested together. */
export type Family =
  'vectors' | 'scalars' | 'rows' | 'tiles of 2' | 'tiles of 3' | 'smoothers' | 'sweeps' | 'fronts' | 'bases';

/** A shader without its arithmetic. A `plain` one needs none: it is given only `SLOTS`, and has its own `main`. */
export interface Kernel {
  readonly family: Family | 'plain';
  /** Its pipeline's label, if not the family. */
  readonly name?: string;
  readonly source: string;
}

const kernels = new Map<string, Kernel>();

/** The one kernel of this name. */
export function kernelNamed(name: string, family: Kernel['family'], source: () => string): Kernel {
  const kernel = kernels.get(name) ?? { family, source: source() };
  kernels.set(name, kernel);
  return kernel;
}

export function productKernel(tile: number): Kernel {
  const family = tile === 1 ? 'rows' : (`tiles of ${tile}` as Family);
  return kernelNamed(family, family, () => `const TILE = ${tile}u;${slices}${tiles}${operands}${product}`);
}

export function smoothKernel(tile: number): Kernel {
  return kernelNamed(
    `smoother of ${tile}`,
    'smoothers',
    () => `const TILE = ${tile}u;${slices}${tiles}${operands}${smooth}`,
  );
}

export function fillKernel(tile: number): Kernel {
  return kernelNamed(`fill of ${tile}`, 'plain', () => `const TILE = ${tile}u;${slices}${fill}`);
}

export const SWEEP: Kernel = { family: 'sweeps', source: slices + sweep };
export const [PROJECT, PROJECT_SUM, EXPAND, COLUMNS] = [project, projectSum + partials, expand, columns].map(
  (text): Kernel => ({ family: 'bases', source: basis + text }),
);
