// What a solve may need of this folder. It loads on first use, as one chunk.
export { findOutliers } from './outliers.js';
export { Pencil } from './pencil.js';
export { findByMultigrid, findNegativeSubspace } from './search.js';
