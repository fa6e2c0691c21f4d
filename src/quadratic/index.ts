export { type Brake, type BrakeOptions, brake } from '../gallery/brake.js';
export { createShiftedSolver } from './shifted.js';
export { sweep } from './sweep.js';
export type {
  Complex,
  ComplexVector,
  Eigenpair,
  Model,
  Region,
  ShiftedOptions,
  ShiftedResult,
  ShiftedSolver,
  Spectrum,
  SweepOptions,
  SweepProgress,
} from './types.js';
