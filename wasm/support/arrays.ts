// Arrays that are bare addresses: indexing is one load or store, with no header and no check.

@unmanaged
export class Ints {
  @inline
  @operator('[]')
  get(i: i32): i32 {
    return load<i32>(changetype<usize>(this) + ((i as usize) << 2));
  }

  @inline
  @operator('[]=')
  set(i: i32, value: i32): void {
    store<i32>(changetype<usize>(this) + ((i as usize) << 2), value);
  }

  /** The array that begins at entry i. */
  @inline
  from(i: i32): Ints {
    return changetype<Ints>(changetype<usize>(this) + ((i as usize) << 2));
  }

  @inline
  clear(count: i32): void {
    memory.fill(changetype<usize>(this), 0xff, (count as usize) << 2);
  }
}

@unmanaged
export class Reals {
  @inline
  @operator('[]')
  get(i: i32): f64 {
    return load<f64>(changetype<usize>(this) + ((i as usize) << 3));
  }

  @inline
  @operator('[]=')
  set(i: i32, value: f64): void {
    store<f64>(changetype<usize>(this) + ((i as usize) << 3), value);
  }

  /** The array that begins at entry i. */
  @inline
  from(i: i32): Reals {
    return changetype<Reals>(changetype<usize>(this) + ((i as usize) << 3));
  }

  /** Entries i and i + 1. */
  @inline
  low(i: i32): v128 {
    return v128.load(changetype<usize>(this.from(i)));
  }

  @inline
  swap(i: i32, j: i32): void {
    const held = this[i];
    this[i] = this[j];
    this[j] = held;
  }
}

/** The end of a list, and what `Ints.clear` fills with. */
export const NONE = -1;
export const NO_INTS = changetype<Ints>(0);
export const NO_REALS = changetype<Reals>(0);

/** Where entry f of an array of ends begins. */
export function startOf(ends: Ints, f: i32): i32 {
  return f > 0 ? ends[f - 1] : 0;
}
