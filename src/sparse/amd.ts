export { rcm as amd } from './rcm.js';
