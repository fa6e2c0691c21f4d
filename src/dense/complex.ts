// Complex arithmetic. A vector of n entries is one Float64Array: n real parts, then n imaginary parts.

export interface Complex {
  re: number;
  im: number;
}

export interface ComplexVector {
  re: Float64Array;
  im: Float64Array;
}

export const complex = (re: number, im = 0): Complex => ({ re, im });
export const abs = (a: Complex): number => Math.hypot(a.re, a.im);
export const plus = (a: Complex, b: Complex): Complex => complex(a.re + b.re, a.im + b.im);
export const minus = (a: Complex, b: Complex): Complex => complex(a.re - b.re, a.im - b.im);
export const scaled = (s: number, a: Complex): Complex => complex(s * a.re, s * a.im);
export const times = (a: Complex, b: Complex): Complex => complex(a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re);
export const polar = (size: number, angle: number): Complex => complex(size * Math.cos(angle), size * Math.sin(angle));
export const argument = (a: Complex): number => Math.atan2(a.im, a.re);

export function over(a: Complex, b: Complex): Complex {
  const size = abs(b);
  return scaled(1 / size, times(a, complex(b.re / size, -b.im / size)));
}

/** Views of the real and imaginary parts. */
export function parts(x: Float64Array): ComplexVector {
  return { re: x.subarray(0, x.length / 2), im: x.subarray(x.length / 2) };
}

/** The arrays, one after the other. */
export function joined(...arrays: Float64Array[]): Float64Array {
  const all = new Float64Array(arrays.length * arrays[0].length);
  for (const [k, array] of arrays.entries()) all.set(array, k * array.length);
  return all;
}

/** Complex vectors as real ones, two for each. */
export const toLanes = (xs: Float64Array[]): Float64Array[] => xs.flatMap((x) => Object.values(parts(x)));

export const fromLanes = (lanes: Float64Array[], count: number): Float64Array[] =>
  Array.from({ length: count }, (_, k) => joined(lanes[2 * k], lanes[2 * k + 1]));

/** Views of the four equal pieces of an array. */
export function quarters(x: Float64Array): Float64Array[] {
  return [0, 1, 2, 3].map((k) => x.subarray((k * x.length) / 4, ((k + 1) * x.length) / 4));
}

/** The vector [top; bottom]. */
export function stack(top: Float64Array, bottom: Float64Array): Float64Array {
  const [a, b] = [parts(top), parts(bottom)];
  return joined(a.re, b.re, a.im, b.im);
}

/** Copies of the top and bottom halves of a vector. */
export function unstack(z: Float64Array): [Float64Array, Float64Array] {
  const [topRe, bottomRe, topIm, bottomIm] = quarters(z);
  return [joined(topRe, topIm), joined(bottomRe, bottomIm)];
}

/** xᴴy. */
export function inner(x: Float64Array, y: Float64Array): Complex {
  let re = 0;
  let im = 0;
  for (let i = 0, n = x.length >> 1; i < n; i++) {
    re += x[i] * y[i] + x[n + i] * y[n + i];
    im += x[i] * y[n + i] - x[n + i] * y[i];
  }
  return { re, im };
}

/** y += a·x, and returns y, which starts from zero if it is left out. */
export function addScaled(a: Complex, x: Float64Array, y: Float64Array = new Float64Array(x.length)): Float64Array {
  const { re, im } = a;
  for (let i = 0, n = x.length >> 1; i < n; i++) {
    const u = x[i];
    const v = x[n + i];
    y[i] += re * u - im * v;
    y[n + i] += re * v + im * u;
  }
  return y;
}

/** Removes from x its parts along orthonormal vectors, by modified Gram–Schmidt, and returns their coefficients. */
export function removeParts(basis: readonly Float64Array[], x: Float64Array): Complex[] {
  return basis.map((v) => {
    const coefficient = inner(v, x);
    addScaled(scaled(-1, coefficient), v, x);
    return coefficient;
  });
}

/** Σ coefficients[j]·vectors[j], over the coefficients. */
export function combination(vectors: readonly Float64Array[], coefficients: readonly Complex[]): Float64Array {
  const sum = new Float64Array(vectors[0].length);
  for (const [j, coefficient] of coefficients.entries()) addScaled(coefficient, vectors[j], sum);
  return sum;
}

/** k + λ(d + λm), for complex vectors. */
export function polynomial([k, d, m]: readonly Float64Array[], { re, im }: Complex): Float64Array {
  const sum = new Float64Array(k.length);
  for (let i = 0, n = k.length >> 1; i < n; i++) {
    const u = d[i] + re * m[i] - im * m[n + i];
    const v = d[n + i] + re * m[n + i] + im * m[i];
    sum[i] = k[i] + re * u - im * v;
    sum[n + i] = k[n + i] + re * v + im * u;
  }
  return sum;
}

/** x times a real weight for each of its entries. */
export function weighted(weights: Float64Array, x: Float64Array): Float64Array {
  const y = new Float64Array(x.length);
  for (let first = 0; first < x.length; first += weights.length) {
    for (let i = 0; i < weights.length; i++) y[first + i] = weights[i] * x[first + i];
  }
  return y;
}
