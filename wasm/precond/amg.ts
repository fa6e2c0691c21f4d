// The set-up of smoothed aggregation, on blocks of f32. src/precond/amg/kernels.ts declares these exports.
export { describe, recordBytes, setSlab } from './amg/blocks';
export { carry, factorBytes, factorCliques } from './amg/cholesky';
export { galerkin, scratchBytes, smooth } from './amg/galerkin';
export { gather, gatherBytes } from './amg/gather';
export { productBytes, productPattern } from './amg/product';
export { blockNorms, mirror, multiply, transform, transformBytes } from './amg/rows';
export { tentative, tentativeBytes } from './amg/tentative';
export { truncate, truncateBytes } from './amg/truncate';
