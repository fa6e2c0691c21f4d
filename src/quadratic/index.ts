export { type Brake, type BrakeOptions, brake } from '../gallery/brake.js';
export { frequencyResponse } from './response/response.js';
export { createShiftedSolver } from './shifted/shifted.js';
export { sweep } from './sweep/sweep.js';
export type {
  Complex,
  ComplexInput,
  ComplexVector,
  Eigenpair,
  FrequencyResponse,
  LoadInput,
  Model,
  ModelInput,
  Region,
  ResponseOptions,
  ResponseProgress,
  ResponseRequest,
  ScaledTerm,
  ShiftedOptions,
  ShiftedResult,
  ShiftedSolver,
  Spectrum,
  Structure,
  SweepOptions,
  SweepProgress,
} from './types.js';
