/** `count` is logarithmic in 1 + x, so that it can show 0. */
export type ScaleKind = 'linear' | 'log' | 'count';

export interface Scale {
  max: number;
  /** Where a value lies: 0 at the lower end, 1 at `max`. */
  fraction(value: number): number;
  ticks: { value: number; label: string }[];
}

const TRANSFORMS = { linear: (x: number) => x, log: Math.log10, count: Math.log1p };
const MAX_TICKS = 8;

/** Not a superscript: many fonts have no raised minus. */
const exponent = (power: number) => `e${power < 0 ? '−' : ''}${Math.abs(power)}`;
const powerOfTen = (power: number) => Number(`1e${power}`);

/** A number as a figure shows it: 12,000 and −0.25, but 3e−7. */
export function numberLabel(value: number, digits = 12): string {
  const size = Math.abs(value);
  const sign = value < 0 ? '−' : '';
  if (size === 0 || (size >= 1e-3 && size < 1e6)) {
    return sign + size.toLocaleString('en-US', { maximumSignificantDigits: digits });
  }
  const [mantissa, power] = size
    .toExponential(digits - 1)
    .split('e')
    .map(Number);
  return `${sign}${mantissa}${exponent(power)}`;
}

/** The multiples of `step` from just below `low` to just above `high`. */
function multiples(low: number, high: number, step: number): number[] {
  const first = Math.floor(low / step + 1e-9);
  return Array.from({ length: Math.ceil(high / step - 1e-9) - first + 1 }, (_, k) => (first + k) * step);
}

/** The least of 1, 2 or 5 times a power of ten that crosses `span` within `MAX_TICKS` steps. */
function roundStep(span: number): number {
  const unit = powerOfTen(Math.floor(Math.log10(span / MAX_TICKS)));
  return unit * ([1, 2, 5].find((factor) => factor * unit * MAX_TICKS >= span) ?? 10);
}

/** Round values that enclose `low` and `high`. */
function roundValues(kind: ScaleKind, low: number, high: number): number[] {
  if (kind === 'linear') return multiples(low, high, roundStep(high - low));
  const [first, last] = [kind === 'count' ? 0 : Math.log10(low), Math.log10(Math.max(high, kind === 'count' ? 1 : 0))];
  const powers = multiples(first, last, Math.max(1, roundStep(last - first + 1e-9)));
  const values = powers.map((power) => powerOfTen(Math.max(-323, Math.min(308, power))));
  return kind === 'count' ? [0, ...values] : values;
}

/** The least and greatest of the values that a scale can show, moved apart if they are all but equal. */
function extent(kind: ScaleKind, values: Iterable<number>): [number, number] {
  let [low, high] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (const value of values) {
    if (Number.isFinite(TRANSFORMS[kind](value))) [low, high] = [Math.min(low, value), Math.max(high, value)];
  }
  if (low > high) return kind === 'log' ? [0.1, 1] : [0, 1];
  if (high - low > 1e-9 * Math.abs(high) + (kind === 'log' ? 0 : 1e-300)) return [low, high];
  if (kind === 'log') return [Math.max(low / 2, Number.MIN_VALUE), high * 2];
  return Math.abs(low) < 1e-290 ? [0, 1] : [low - Math.abs(low) / 2, high + Math.abs(high) / 2];
}

/** A scale that holds `values`. It ends at round numbers, unless it is to be `tight`. */
export function scaleFor(kind: ScaleKind, values: Iterable<number>, tight = false): Scale {
  const [low, high] = extent(kind, values);
  const round = roundValues(kind, low, high);
  const [min, max] = tight ? [low, high] : [round[0], round[round.length - 1]];
  const transform = TRANSFORMS[kind];
  const fraction = (value: number) => (transform(value) - transform(min)) / (transform(max) - transform(min));
  const plain = kind !== 'log' || (min >= 1e-2 && max < 1e6);
  const label = (value: number) =>
    plain || value === 1 ? numberLabel(value) : `1${exponent(Math.round(Math.log10(value)))}`;
  const fine = kind === 'log' && plain && max <= 300 * min;
  const candidates = fine ? round.flatMap((value) => [value, 2 * value, 5 * value]) : round;
  const inside = candidates.filter((value) => Math.abs(fraction(value) - 0.5) < 0.5 + 1e-9);
  const ticks =
    inside.length > 1
      ? inside.map((value) => ({ value, label: label(value) }))
      : [min, max].map((value) => ({ value, label: numberLabel(value, 3) }));
  return { max, fraction, ticks };
}
