// What a solve loads once it has a device. It is one module, so that a page fetches one file.
export { DeviceSetUp } from './device-set-up.js';
export { FactorCheck } from './factor-check.js';
export { warmUp } from './warm-up.js';
