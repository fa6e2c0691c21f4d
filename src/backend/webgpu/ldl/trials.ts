// What a device is tried with before it gets a complete factor: its speed, and its arithmetic.
export { knownFactor } from './known-factor.js';
export { denseRate } from './rate.js';
