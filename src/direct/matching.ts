// The search for the pairs that pairs.ts describes.
import type { CsrMatrix } from '../sparse/csr.js';
import { passingOver } from '../sparse/passes.js';
import type { Steps } from '../support/pacer.js';
import code from './matching.wasm';

type Address = number;

/** The exports of wasm/direct/matching.ts, where they are described. */
interface Kernels {
  begin(
    rows: number,
    rowPtr: Address,
    colIdx: Address,
    values: Address,
    scale: Address,
    diagonal: Address,
    weak: number,
    work: Address,
  ): void;
  listSingle(rows: number, weakest: number, strongest: number): number;
  seek(from: number, to: number, least: number, chain: number): void;
  paired: { value: number };
}

/** A diagonal entry is no use below this, where the largest entry of each row is 1. */
const USELESS = 1e-9;
/** The least entry that may couple a pair, in one round of the matching after another. */
const COUPLINGS = [0.9, 0.5, 0.1];
/** The longest chain of rows that change partners to free one. */
const CHAIN = 8;

/**
 * Each `weak` row's partner or −1, unless no more than a `few` have one. A weak row beside a strong one is delayed only
 * until that is eliminated, which as a rule costs less than ordering them together. But where most are paired, the
 * remaining ones follow suit.
 */
export function matchingWeakRows(
  A: CsrMatrix,
  scale: Float64Array,
  weak: number,
  few: number,
): Steps<Int32Array | undefined> {
  return passingOver(A, function* (passes) {
    const [{ rows }, { step }] = [A, passes];
    const kernels = passes.heap.link<Kernels>(code);
    const work = passes.room(12 * rows);
    kernels.begin(rows, ...(yield* passes.wholeMatrix()), passes.copy(scale), passes.room(8 * rows), weak, work);
    /** Finds partners for as many rows as it can. Returns how many are left. */
    function* match(weakest: number, strongest: number) {
      let count = kernels.listSingle(rows, weakest, strongest);
      for (const least of COUPLINGS) {
        for (const chain of [0, CHAIN]) {
          for (let from = 0; from < count; from += step)
            yield kernels.seek(from, Math.min(count, from + step), least, chain);
          if (count > 0) count = kernels.listSingle(rows, weakest, strongest);
        }
      }
      return count;
    }
    const single = yield* match(weak, weak);
    if (kernels.paired.value <= few) return undefined;
    if (single < kernels.paired.value) yield* match(USELESS, Number.POSITIVE_INFINITY);
    return passes.integers(work);
  });
}
