export { type Brake, type BrakeOptions, brake } from '../gallery/brake.js';
export { frequencyResponse } from './response.js';
export { createShiftedSolver } from './shifted.js';
export { sweep } from './sweep.js';
export type {
  Complex,
  ComplexInput,
  ComplexVector,
  Eigenpair,
  FrequencyResponse,
  Model,
  ModelInput,
  Region,
  ResponseOptions,
  ResponseProgress,
  ShiftedOptions,
  ShiftedResult,
  ShiftedSolver,
  Spectrum,
  Structure,
  SweepOptions,
  SweepProgress,
} from './types.js';
