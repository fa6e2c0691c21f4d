// The kernels on a matrix in slices, for each size of tile.
import fill from '../../../shaders/sparse/fill.wgsl';
import operands from '../../../shaders/sparse/operands.wgsl';
import product from '../../../shaders/sparse/product.wgsl';
import slices from '../../../shaders/sparse/slices.wgsl';
import smooth from '../../../shaders/sparse/smooth.wgsl';
import tiles from '../../../shaders/sparse/tiles.wgsl';
import { type Family, type Kernel, kernelNamed } from './kernels.js';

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
