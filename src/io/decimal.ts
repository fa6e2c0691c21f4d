// Decimal numbers from bytes, correctly rounded, without making a string of each.

const PLUS = 43;
const MINUS = 45;
const POINT = 46;
const ZERO = 48;
/** Digits are gathered while the sum is below this, so that it stays exact. */
const ROOM = 1e14;
/** Within these powers of ten, no product or error term below overflows or underflows. */
const REACH = 250;

/** 10ᵉ as a sum of two doubles, at 2(e + REACH). Filled on demand. */
const powers = /* @__PURE__ */ new Float64Array(4 * REACH + 2);

function fillPower(exponent: number, at: number): void {
  const shift = Math.max(0, 120 - Math.floor(exponent * Math.log2(10)));
  const power = 10n ** BigInt(Math.abs(exponent));
  const scaled = exponent < 0 ? (1n << BigInt(shift)) / power : power << BigInt(shift);
  const unit = Number(1n << BigInt(shift));
  powers[at] = Number(scaled) / unit;
  powers[at + 1] = Number(scaled - BigInt(Number(scaled))) / unit;
}

/** ab − product exactly, for the rounded product of a and b (Dekker). */
function productError(a: number, b: number, product: number): number {
  const splitA = 134217729 * a;
  const splitB = 134217729 * b;
  const a1 = splitA - (splitA - a);
  const b1 = splitB - (splitB - b);
  return a1 * b1 - product + a1 * (b - b1) + (a - a1) * b1 + (a - a1) * (b - b1);
}

/** (high·scale + low)·10ᵉ, worked to 100 bits; NaN where those leave the rounding in doubt. */
function nearest(high: number, scale: number, low: number, exponent: number): number {
  if (Math.abs(exponent) > REACH) return Number.NaN;
  const at = 2 * (exponent + REACH);
  if (powers[at] === 0) fillPower(exponent, at);
  const shifted = high * scale;
  const digits = shifted + low;
  const digitsError = productError(high, scale, shifted) + (low - (digits - shifted));
  const product = digits * powers[at];
  const rest = productError(digits, powers[at], product) + (digits * powers[at + 1] + digitsError * powers[at]);
  // The margin covers the arithmetic and the digits after the 29th, which were dropped.
  const margin = product * 1e-27;
  const above = product + (rest + margin);
  return above === product + (rest - margin) ? above : Number.NaN;
}

/**
 * Stores the number that starts at `start` in `out[slot]` and returns its end. Returns −1 for anything but a plain
 * number that is sure to be rounded correctly: `parseDecimal` decides those. A line end must follow in `bytes`.
 */
export function scanDecimal(bytes: Uint8Array, start: number, out: Float64Array, slot: number): number {
  const negative = bytes[start] === MINUS;
  const first = negative || bytes[start] === PLUS ? start + 1 : start;
  let at = first;
  let point = -1;
  let high = 0;
  let low = 0;
  let scale = 1;
  let exponent = 0;
  for (; ; at++) {
    const digit = bytes[at] - ZERO;
    if (digit < 0 || digit > 9) {
      if (digit !== POINT - ZERO || point >= 0) break;
      point = at;
    } else if (high < ROOM) high = 10 * high + digit;
    else if (scale <= ROOM) {
      low = 10 * low + digit;
      scale *= 10;
    } else exponent++;
  }
  if (at === (point < 0 ? first : first + 1)) return -1;
  if (point >= 0) exponent -= at - point - 1;
  // d, D, e or E
  if ((bytes[at] | 33) === 101) {
    const sign = bytes[++at];
    if (sign === MINUS || sign === PLUS) at++;
    const digitsStart = at;
    let power = 0;
    while (bytes[at] >= ZERO && bytes[at] <= ZERO + 9) power = 10 * power + bytes[at++] - ZERO;
    if (at === digitsStart) return -1;
    exponent += sign === MINUS ? -power : power;
  }
  const value = exponent === 0 && scale === 1 ? high : nearest(high, scale, low, exponent);
  out[slot] = negative ? -value : value;
  return Number.isNaN(value) ? -1 : at;
}

/** The value of a number in C's or Fortran's spelling, or NaN. Fortran drops the E before a three-digit exponent. */
export function parseDecimal(text: string): number {
  const match = /^([+-]?(?:\d+(?:\.\d*)?|\.\d+))(?:[ed]([+-]?\d+)|([+-]\d{3}))?$/i.exec(text.replaceAll('−', '-'));
  if (!match || (match[3] && !match[1].includes('.'))) return Number.NaN;
  return Number(`${match[1]}e${match[2] ?? match[3] ?? 0}`);
}
