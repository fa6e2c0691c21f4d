// The real form of a complex matrix consists of 2×2 blocks whose second column follows from the first. So do L and the
// Schur complements, as long as each unknown's two rows, its twins, are one pivot. Then only the even columns need be
// computed, which is complex arithmetic with half the flops. A front that must part twins ends that, also for its ancestors.
import { Front, NO_FRONT, SpanState } from './records';
import { CELL, cells } from './tiles';

export function startsWithTwins(span: SpanState, front: Front): bool {
  for (let child = front.child; child !== NO_FRONT; child = child.sibling) if (!child.twins) return false;
  return span.twinSign !== 0;
}

/** Packs the even ones among eight rows, as the four rows of a product. In f64 the last four lie in a `second` tile. */
export function packEvenRows<T>(first: usize, second: usize, depth: i32, out: usize): void {
  for (let at: usize = 0; at < cells(depth); at += CELL) {
    const low = v128.load(first + at);
    const high = v128.load(first + at, 16);
    if (sizeof<T>() === 4) v128.store(out + at, v128.shuffle<f32>(low, high, 0, 2, 4, 6));
    else {
      v128.store(out + at, v128.shuffle<f64>(v128.load(second + at), v128.load(second + at, 16), 0, 2), 16);
      v128.store(out + at, v128.shuffle<f64>(low, high, 0, 2));
    }
  }
}

/** From `count` cells of an even column, `step` apart, makes those of its twin: each (a, b) gives sign·(−b, a). */
export function mirror<T>(span: SpanState, even: usize, odd: usize, count: i32, step: usize): void {
  const sign = span.twinSign;
  const signs = sizeof<T>() === 4 ? f32x4(-sign as f32, sign as f32, -sign as f32, sign as f32) : f64x2(-sign, sign);
  for (let k = 0; k < count; k++, even += step, odd += step) {
    for (let half: usize = 0; half < CELL; half += 16) {
      const pairs = v128.load(even + half);
      const swapped =
        sizeof<T>() === 4 ? v128.shuffle<f32>(pairs, pairs, 1, 0, 3, 2) : v128.shuffle<f64>(pairs, pairs, 1, 0);
      v128.store(odd + half, v128.mul<T>(signs, swapped));
    }
  }
}
