// What a solve loads for a complex or unsymmetric system. It is one module, so that a page fetches one file.
export { setUpOnRealPart } from '../precond/real-part.js';
export { setUpUnsymmetric } from '../precond/unsymmetric-ldl.js';
export { complexLoad } from './complex.js';
export { complexProblem } from './problem/complex.js';
