import { index } from '../../support/addresses';

/** A sparse matrix of dense f32 blocks, each stored by rows. */
@unmanaged
export class Blocks {
  rows: usize;
  height: usize;
  width: usize;
  rowPtr: usize;
  colIdx: usize;
  values: usize;

  @inline start(row: usize): usize {
    return index(this.rowPtr, row);
  }

  @inline column(p: usize): usize {
    return index(this.colIdx, p);
  }

  @inline get blockBytes(): usize {
    return (this.height * this.width) << 2;
  }

  @inline block(p: usize): usize {
    return this.values + p * this.blockBytes;
  }

  /** The position in a row that follows its blocks up to a column. */
  after(row: usize, column: usize): usize {
    let low = this.start(row);
    for (let high = this.start(row + 1); low < high; ) {
      const middle = (low + high) >> 1;
      if (this.column(middle) > column) high = middle;
      else low = middle + 1;
    }
    return low;
  }

  /** The block in a row and column of the pattern. */
  @inline find(row: usize, column: usize): usize {
    return this.block(this.after(row, column) - 1);
  }
}

/** The rows that one call works on, in parts of equal length. */
@unmanaged
export class Slab {
  first: usize;
  end: usize;
  step: usize;

  @inline start(part: usize): usize {
    return min(this.first + part * this.step, this.end);
  }
}

export function setSlab(slab: Slab, first: usize, end: usize, step: usize): void {
  slab.first = first;
  slab.end = end;
  slab.step = step;
}

/** Room for either record. */
export function recordBytes(): usize {
  return max(offsetof<Blocks>(), offsetof<Slab>());
}

export function describe(
  M: Blocks,
  rows: usize,
  height: usize,
  width: usize,
  rowPtr: usize,
  colIdx: usize,
  values: usize,
): void {
  M.rows = rows;
  M.height = height;
  M.width = width;
  M.rowPtr = rowPtr;
  M.colIdx = colIdx;
  M.values = values;
}
