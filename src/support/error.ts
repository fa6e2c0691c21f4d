/** The stable part of a {@link SolverError}: match on it, not on the message. */
export type ErrorCode =
  | 'invalid-matrix'
  | 'invalid-vector'
  | 'invalid-option'
  | 'invalid-model'
  | 'invalid-file'
  | 'unsupported-format'
  | 'file-system'
  | 'not-symmetric'
  | 'zero-pivot'
  | 'too-large'
  | 'gpu-unavailable'
  | 'gpu-limit'
  | 'gpu-failure'
  | 'aborted'
  | 'disposed';

/** Bad input, or a device that cannot do the work. Failing to converge is a status, not an error. */
export class SolverError extends Error {
  override readonly name = 'SolverError';
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
  }
}

export function hasCode(error: unknown, ...codes: ErrorCode[]): error is SolverError {
  return error instanceof SolverError && codes.includes(error.code);
}
