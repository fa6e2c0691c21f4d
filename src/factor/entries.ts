import { addAt } from '../sparse/build.js';
import { type CsrMatrix, find } from '../sparse/csr.js';
import { checkArrays, checkEntries, invalidMatrix, shown } from '../sparse/validate.js';

/** Makes matrices like the canonical A from values in the order of the caller's, whose rows may be unsorted or repeat. */
export function refiller(given: CsrMatrix, A: CsrMatrix): (values: unknown, imag: unknown) => CsrMatrix {
  const slots = new Int32Array(given.colIdx.length);
  for (let i = 0; i < A.rows; i++) {
    for (let p = given.rowPtr[i]; p < given.rowPtr[i + 1]; p++) {
      const isInPlace = p >= A.rowPtr[i] && p < A.rowPtr[i + 1] && A.colIdx[p] === given.colIdx[p];
      slots[p] = isInPlace ? p : find(A, i, given.colIdx[p]);
    }
  }
  const summed = (part: unknown, name: string) => {
    checkArrays('', { [name]: part });
    const [values, sums] = [part as ArrayLike<number>, new Float64Array(A.values.length)];
    if (values.length !== slots.length) {
      throw invalidMatrix(`${name} has ${values.length} entries, but A has ${slots.length}.`);
    }
    if (!addAt(sums, slots, values)) {
      const p = Array.from(values).findIndex((value) => !Number.isFinite(value));
      throw invalidMatrix(`${name}[${p}] is ${shown(values[p])}; entries must be finite numbers.`);
    }
    if (sums.length < slots.length) checkEntries({ ...A, values: sums }, 'A');
    return sums;
  };
  return (values, imag) => {
    if (A.imag && imag === undefined) throw invalidMatrix('A is complex, so refactor needs both values and imag.');
    if (!A.imag && imag !== undefined)
      throw invalidMatrix('A was real. Call factor anew, with a matrix that has imag.');
    return { ...A, values: summed(values, 'values'), ...(A.imag && { imag: summed(imag, 'imag') }) };
  };
}
