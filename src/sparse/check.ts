// The whole check of a caller's matrix, which a survey in WebAssembly shortens for one that is in order.
import { atOnce } from '../support/pacer.js';
import type { CsrMatrix } from './csr.js';
import { surveying } from './survey.js';
import { checkArrays, checkFrame, checkSquare, hasImag, invalidMatrix, isTyped, mended } from './validate.js';

/** Checks a caller's real matrix and returns it in canonical form, which may share the caller's arrays. */
export function checkRectangular(input: unknown, name: string): CsrMatrix {
  const given = checkFrame(input, name);
  return isTyped(given) && atOnce(surveying(given)) ? given : mended(given, name);
}

/** As `checkRectangular`, for a matrix that must be square. */
export const checkMatrix = (input: unknown, name = 'A') => checkSquare(checkRectangular(input, name), name);

/** As `checkRectangular`, for a matrix that may be complex. */
export function checkComplex(input: unknown, name: string): CsrMatrix {
  if (!hasImag(input)) return checkRectangular(input, name);
  const { rows, cols, rowPtr, colIdx, values, imag } = input;
  const frame = checkFrame({ rows, cols, rowPtr, colIdx, values }, name);
  const real = checkRectangular(frame, name);
  checkArrays(`${name}.`, { imag });
  if (imag.length !== values.length) {
    throw invalidMatrix(`${name}.imag has ${imag.length} entries, but values has ${values.length}.`);
  }
  return { ...real, imag: checkRectangular({ ...frame, values: imag }, `The imaginary part of ${name}`).values };
}
