// Products of small blocks. Solids have blocks of 3 and 6, which go through SIMD; those read 4 bytes past a row of 3.

/** m₀·x₀ + m₁·x₁ + m₂·x₂, where the numbers m lie `stride` bytes apart. */
export function mix(m: usize, stride: usize, x0: v128, x1: v128, x2: v128): v128 {
  const first = f32x4.add(f32x4.mul(v128.load32_splat(m), x0), f32x4.mul(v128.load32_splat(m + stride), x1));
  return f32x4.add(first, f32x4.mul(v128.load32_splat(m + 2 * stride), x2));
}

/** C += MᵀX, where M is inner × height and X is inner × width. */
export function addProduct(C: usize, M: usize, X: usize, inner: usize, height: usize, width: usize): void {
  for (let i: usize = 0; i < height; i++) {
    for (let j: usize = 0; j < width; j++, C += 4) {
      let sum = load<f32>(C);
      for (let k: usize = 0; k < inner; k++) {
        sum += load<f32>(M + ((k * height + i) << 2)) * load<f32>(X + ((k * width + j) << 2));
      }
      store<f32>(C, sum);
    }
  }
}

export function squaredNorm(M: usize, bytes: usize): f32 {
  let squares = f32x4.splat(0);
  let at = M;
  for (; at + 16 <= M + bytes; at += 16) squares = f32x4.add(squares, f32x4.mul(v128.load(at), v128.load(at)));
  let sum = sumOfThree(squares) + f32x4.extract_lane(squares, 3);
  for (; at < M + bytes; at += 4) sum += load<f32>(at) * load<f32>(at);
  return sum;
}

export function sumOfThree(v: v128): f32 {
  return f32x4.extract_lane(v, 0) + f32x4.extract_lane(v, 1) + f32x4.extract_lane(v, 2);
}

export function transposeSquare(C: usize, M: usize, size: usize): void {
  for (let i: usize = 0; i < size; i++) {
    for (let j: usize = 0; j <= i; j++) {
      const below = (i * size + j) << 2;
      const above = (j * size + i) << 2;
      const value = load<f32>(M + below);
      store<f32>(C + below, load<f32>(M + above));
      store<f32>(C + above, value);
    }
  }
}

export function storeThree(at: usize, row: v128): void {
  v128.store64_lane(at, row, 0);
  v128.store32_lane(at, row, 2, 8);
}

/** C = MᵀX, with the shapes of `addProduct`. */
export function product(C: usize, M: usize, X: usize, inner: usize, height: usize, width: usize): void {
  if (inner % 3 !== 0 || width % 3 !== 0) {
    memory.fill(C, 0, (height * width) << 2);
    addProduct(C, M, X, inner, height, width);
    return;
  }
  const stride = width << 2;
  for (let i: usize = 0; i < height; i++) {
    for (let j: usize = 0; j < stride; j += 12, C += 12) {
      let sum = f32x4.splat(0);
      for (let k: usize = 0; k < inner; k += 3) {
        const x = X + k * stride + j;
        const m = M + ((k * height + i) << 2);
        sum = f32x4.add(
          sum,
          inline.always(mix(m, height << 2, v128.load(x), v128.load(x + stride), v128.load(x + 2 * stride))),
        );
      }
      inline.always(storeThree(C, sum));
    }
  }
}
