// Random pencils whose spectra are known by construction, and random questions about them.
import { randomSource } from '../../src/support/random.js';
import { hzOf, symmetricFrom } from './pencils.js';
import { list } from './spectrum.js';

/** Sparse rows of a well-conditioned matrix: the identity after layers of plane rotations and stretches. */
function mixing(n, layers, random) {
  const rows = list(n, (i) => new Map([[i, 1]]));
  for (let step = 0; n > 1 && step < (layers * n) / 2; step++) {
    const p = Math.floor(n * random());
    const q = (p + 1 + Math.floor((n - 1) * random())) % n;
    const [angle, stretch, a, b] = [7 * random(), 0.7 + 0.6 * random(), rows[p], rows[q]];
    const keys = [...new Set([...a.keys(), ...b.keys()])];
    const mix = (c, s) => new Map(keys.map((i) => [i, c * (a.get(i) ?? 0) + s * (b.get(i) ?? 0)]));
    rows[p] = mix(stretch * Math.cos(angle), stretch * Math.sin(angle));
    rows[q] = mix(-Math.sin(angle), Math.cos(angle));
  }
  return rows;
}

/** One triangle of Σ weightₖ·rowₖᵀrowₖ. */
const gram = (rows, weights) =>
  rows.flatMap((row, k) =>
    [...row].flatMap(([i, a]) => [...row].filter(([j]) => j <= i).map(([j, b]) => [i, j, weights[k] * a * b])),
  );

/** The entries that fix unknown `at`, with multipliers from row `next` on. Returns how many rows they take. */
const CONSTRAINTS = {
  multiplier(K, at, next, a) {
    K.push([next, at, a]);
    return 1;
  },
  'double multiplier'(K, at, next, a) {
    K.push([next, at, a], [next + 1, at, a], [next, next, -a], [next + 1, next + 1, -a], [next, next + 1, a]);
    return 2;
  },
  'repeated multiplier'(K, at, next, a) {
    K.push([next, at, a], [next + 1, at, -3 * a]);
    return 2;
  },
  penalty(K, at) {
    K.push([at, at, 1e22]);
    return 0;
  },
};

export function randomPencil(seed, most = 40) {
  const random = randomSource(seed);
  const traits = [];
  const has = (trait, chance) => random() < chance && traits.push(trait) > 0;
  const upTo = (count) => 1 + Math.floor(count * random());
  const decades = (low, high) => 10 ** (low + (high - low) * random());

  const spread = upTo(5);
  const values = list(upTo(most), () => decades(0, spread));
  const near = (width) => {
    const value = values[upTo(values.length) - 1];
    values.push(...list(upTo(most), () => value * (1 + width * random())));
  };
  if (has('repeats', 0.4)) for (let k = upTo(2); k > 0; k--) near(0);
  if (has('cluster', 0.3)) near(decades(-10, -5));
  if (has('free', 0.35)) values.push(...list(upTo(random() < 0.7 ? 6 : most), () => 0));
  if (has('negative', 0.15)) values.push(...list(upTo(most), () => -decades(0, spread)));

  const [stiffnesses, masses] = [[...values], values.map(() => 1)];
  const append = (count, stiffness) => list(count, () => [stiffnesses.push(stiffness()), masses.push(0)]);
  if (has('massless', 0.3)) append(upTo(most / 2), () => decades(0, spread));
  if (has('mechanisms', 0.15)) append(upTo(4), () => 0);
  let n = masses.length;
  const rows = mixing(n, upTo(4) - 1, random);
  const [K, M] = [gram(rows, stiffnesses), gram(rows, masses)];

  // Further unknowns, tied to the first ones by springs and then fixed, leave the spectrum as it is.
  const free = n;
  for (const [name, constrain] of Object.entries(CONSTRAINTS)) {
    if (!has(name, 0.15)) continue;
    for (let k = upTo(3); k > 0; k--) {
      K.push([n, n, decades(0, spread)], [n, upTo(free) - 1, -1]);
      M.push([n, n, [1, 1, 1e-10, 0][upTo(4) - 1]]);
      n += 1 + constrain(K, n, n + 1, decades(-6, 6) * (random() < 0.8 ? 1 : -1));
    }
  }

  const units = has('units', 0.3) ? list(n, () => decades(-12, 12)) : list(n, () => 1);
  const [k, m] = [decades(-10, 10), decades(-10, 10)];
  const scaled = (entries, factor) => entries.map(([i, j, value]) => [i, j, factor * value * units[i] * units[j]]);
  const spectrum = values.map((value) => (value * k) / m).sort((a, b) => a - b);
  return { K: symmetricFrom(n, scaled(K, k)), M: symmetricFrom(n, scaled(M, m)), spectrum, unit: k / m, traits };
}

/** A definite K and a KG with known buckling factors, by rising magnitude: of either sign, repeated, and infinite. */
export function randomBuckling(seed, most = 30) {
  const random = randomSource(seed);
  const upTo = (count) => 1 + Math.floor(count * random());
  const [reversed, spread, unit] = [[0, 0.1, 0.5, 1][upTo(4) - 1], upTo(5), 10 ** (20 * random() - 10)];
  const factors = list(upTo(most), () => (random() < reversed ? -unit : unit) * 10 ** (spread * random()));
  if (random() < 0.3) factors.push(...Array(upTo(most)).fill(factors[0]));
  if (random() < 0.3) factors.push(...factors.map((factor) => -factor));
  const all = [...factors, ...list(random() < 0.5 ? upTo(most) : 0, () => Infinity)];
  const stiffnesses = all.map(() => 10 ** (4 * random()));
  const rows = mixing(all.length, upTo(4) - 1, random);
  const geometric = all.map((factor, k) => -stiffnesses[k] / factor);
  const [K, KG] = [stiffnesses, geometric].map((weights) => symmetricFrom(all.length, gram(rows, weights)));
  return { K, KG, factors: factors.sort((a, b) => Math.abs(a) - Math.abs(b)), count: upTo(all.length * random()) };
}

/** Options for `modes`, and the values that answer them. A band's end lies on a value, or well clear of all. */
export function randomQuestion({ spectrum, unit }, seed) {
  const random = randomSource(seed);
  const pick = (items) => items[Math.floor(items.length * random())];
  const isClear = (end) => spectrum.every((value) => value === end || Math.abs(value - end) > 1e-5 * end);
  const positive = spectrum.filter((value) => value > 0);
  const end = () => {
    const value = pick([pick(positive), pick(positive) * 2 ** (2 * random() - 1), unit * 10 ** (8 - 30 * random())]);
    return isClear(value) ? value : end();
  };
  const count = 1 + Math.floor(spectrum.length * random() ** 2);
  const kind = pick(['count', 'count', 'from zero', 'band', 'band', 'point', 'lowest of a band']);
  if (kind === 'count') return { options: { count }, expected: spectrum.slice(0, count) };
  const first = kind === 'from zero' ? 0 : end();
  let [low, high] = [first, kind === 'point' ? first : end()].sort((a, b) => a - b);
  if (high < 1e-3 * unit && low > 0) high = 1e-3 * unit;
  const band = spectrum.filter((value) => (low === 0 || value >= low) && value <= high);
  const hz = [hzOf(low), hzOf(high)];
  return kind === 'lowest of a band'
    ? { options: { hz, count }, expected: band.slice(0, count) }
    : { options: { hz }, expected: band };
}

/** Whether the values are the expected ones. */
export const agree = (values, expected, unit) =>
  values.length === expected.length &&
  values.every((value, k) => Math.abs(value - expected[k]) <= 1e-6 * Math.max(Math.abs(expected[k]), unit));
