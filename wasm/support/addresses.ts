// Entry k of an array at an address.

export function index(array: usize, k: usize): usize {
  return load<u32>(array + (k << 2)) as usize;
}

export function setIndex(array: usize, k: usize, value: usize): void {
  store<u32>(array + (k << 2), value as u32);
}

export function single(array: usize, k: usize): f64 {
  return load<f32>(array + (k << 2)) as f64;
}

export function setSingle(array: usize, k: usize, value: f64): void {
  store<f32>(array + (k << 2), value as f32);
}

export function double(array: usize, k: usize): f64 {
  return load<f64>(array + (k << 3));
}

export function setDouble(array: usize, k: usize, value: f64): void {
  store<f64>(array + (k << 3), value);
}

/** A thread's scratch ends with so many spare bytes, so that it shares no cache line with the next. */
export const APART: usize = 128;
