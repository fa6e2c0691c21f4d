// What a solve loads after a failure, when A may be singular.
export { findNullVectors } from './null-vectors.js';
export { shorten } from './shortest.js';
