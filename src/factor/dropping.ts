/** Reorders the first `count` numbers so that it can return the one that would have index k if they were sorted. */
function select(x: Float64Array, count: number, k: number): number {
  for (let low = 0, high = count - 1; low < high; ) {
    const split = x[k];
    let i = low;
    let j = high;
    while (i <= j) {
      while (x[i] < split) i++;
      while (x[j] > split) j--;
      if (i > j) break;
      const held = x[i];
      x[i++] = x[j];
      x[j--] = held;
    }
    if (j < k) low = i;
    if (k < i) high = j;
  }
  return x[k];
}

/** The dual dropping rule: of the entries not below `tolerance` times a column's 1-norm, the `limit` largest stay. */
export class DropRule {
  /** Whether any nonzero has been dropped. */
  dropped = false;
  private readonly sizes: Float64Array;

  constructor(
    n: number,
    private readonly tolerance: number,
    private readonly limit: number,
  ) {
    this.sizes = new Float64Array(n);
  }

  /** Copies the first `count` of `values` to `kept`, which may be the same array, with zeros for those dropped. */
  apply(values: Float64Array, count: number, kept: Float64Array): void {
    const { sizes, limit } = this;
    let norm = 0;
    for (let q = 0; q < count; q++) norm += Math.abs(values[q]);
    let cut = Math.max(this.tolerance * norm, Number.MIN_VALUE);
    let passed = 0;
    for (let q = 0; q < count; q++) if (Math.abs(values[q]) >= cut) sizes[passed++] = Math.abs(values[q]);
    let ties = passed;
    if (passed > limit) {
      cut = select(sizes, passed, passed - limit - 1);
      ties = limit;
      for (let q = passed - limit; q < passed; q++) if (sizes[q] > cut) ties--;
    }
    for (let q = 0; q < count; q++) {
      const size = Math.abs(values[q]);
      const stays = size > cut || (size === cut && ties-- > 0);
      if (!stays && size > 0) this.dropped = true;
      kept[q] = stays ? values[q] : 0;
    }
  }
}
