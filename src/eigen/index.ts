// The searches of this folder. They load on first use, as one chunk.
export { findOutliers } from './outliers.js';
export { Pencil } from './pencil.js';
export { findByMultigrid, findNegativeSubspace, negativeHalf, searchResultOf } from './search.js';
export { sliceSpectrum } from './slicing.js';
