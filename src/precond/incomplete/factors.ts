export { band, weightedOrder } from '../banded/band.js';
export { ildl } from './ildl.js';
export { ilu0 } from './ilu0.js';
export { ilutp } from './ilutp.js';
export { milu } from './milu.js';
