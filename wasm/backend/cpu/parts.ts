/** Where a part of the rows begins. Rows come in eights. */
export function partStart(rows: usize, part: usize, parts: usize): usize {
  return (((rows >> 3) * part) / parts) << 3;
}
