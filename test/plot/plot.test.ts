import { expect, test } from 'vitest';
import { heatMapSvg } from '../../examples/heat-map.js';
import { HEIGHT, WIDTH } from '../../src/plot/frame.js';
import { historySvg } from '../../src/plot/history.js';
import { numberLabel, scaleFor } from '../../src/plot/scale.js';
import { scatterSvg } from '../../src/plot/scatter.js';
import { randomSource } from '../../src/support/random.js';

const curve = (residuals, label = 'curve') => ({ label, iterations: [...residuals.keys()], residuals });
const pointsOf = (svg) =>
  svg
    .match(/points="(.*?)"/)[1]
    .split(' ')
    .map((point) => point.split(',').map(Number));

/** Each kind of figure, of the same numbers and with the same words everywhere. */
function figures(values, label) {
  const points = values.map((value) => ({ x: value, y: value, note: label }));
  const [x, y] = [
    { label, values: [...values.keys()] },
    { label, values: [1] },
  ];
  return [
    historySvg([curve(values, label)], label),
    scatterSvg({
      title: label,
      x: { label },
      y: { label },
      series: [{ label, points }],
      shade: { x: 0, label },
    }),
    heatMapSvg({ title: label, x, y, cells: [values], color: { label, missing: label } }),
  ];
}

test('numbers are labelled without rounding noise', () => {
  expect([0, 0.1 + 0.2, -12000, 3e-7, 1e21].map((value) => numberLabel(value))).toEqual([
    '0',
    '0.3',
    '−12,000',
    '3e−7',
    '1e21',
  ]);
});

test.each(['linear', 'log', 'count'])('a %s scale holds its values, with a few distinct ticks', (kind) => {
  const random = randomSource(1);
  for (let trial = 0; trial < 300; trial++) {
    const low = kind === 'count' ? 0 : 10 ** (40 * random() - 20);
    const values = [low, low + (low || 1e6) * 10 ** (12 * random() - 6)];
    const { fraction, ticks } = scaleFor(kind, values, trial % 2 === 0 && kind !== 'log');
    expect(values.every((value) => fraction(value) > -1e-6 && fraction(value) < 1 + 1e-6)).toBe(true);
    expect(new Set(ticks.map(({ label }) => label)).size).toBe(ticks.length);
    expect(ticks.length >= 2 && ticks.length <= 11).toBe(true);
  }
});

test('a history is drawn on a logarithmic axis', () => {
  const points = pointsOf(historySvg([{ label: '', iterations: [0, 5, 10], residuals: [1, 1e-2, 1e-8] }], ''));
  expect(points).toEqual([
    [0, 0],
    [WIDTH / 2, HEIGHT / 4],
    [WIDTH, HEIGHT],
  ]);
});

test('a long history is thinned, and keeps its spikes', () => {
  const points = pointsOf(
    historySvg([curve(Array.from({ length: 200_001 }, (_, k) => (k === 77_777 ? 1 : 1e-4)))], ''),
  );
  expect(points.length).toBeLessThan(3 * WIDTH);
  expect(points.filter(([, y]) => y === 0)).toHaveLength(1);
});

test('a scatter plot places its points, and leaves out those that are not finite', () => {
  const axis = { label: '' };
  const svg = scatterSvg({
    title: '',
    x: axis,
    y: axis,
    series: [
      {
        label: '',
        points: [
          { x: 1, y: 3 },
          { x: 0, y: 4 },
          { x: 4, y: 0 },
          { x: Infinity, y: 1 },
          { x: 2, y: NaN },
        ],
      },
    ],
  });
  expect(svg.match(/cx="\S*" cy="\S*"/g)).toEqual([
    `cx="${WIDTH / 4}" cy="${HEIGHT / 4}"`,
    'cx="0" cy="0"',
    `cx="${WIDTH}" cy="${HEIGHT}"`,
  ]);
});

test('a heat map colours its cells by value, and a null one white', () => {
  const fills = [...figures([3, null, 7, 3], '')[2].matchAll(/fill="(\S*)" stroke="#fff"/g)].map((match) => match[1]);
  expect(fills).toEqual([fills[0], '#fff', expect.stringMatching(/^rgb/), fills[0]]);
  expect(fills[2]).not.toBe(fills[0]);
});

test('labels stay text', () => {
  for (const svg of figures([1, Number.NaN], '<script>"&\u0000\ud800')) {
    expect(svg).toContain('&#60;script&#62;&#34;&#38;  <');
    expect(svg).not.toMatch(/<script|\p{Cs}|\0/u);
  }
});

test.each([[[]], [[0]], [[1]], [[2, 2]], [[1, 0]], [[1, NaN, Infinity]], [[1e300, 5e-324]]])(
  '%j can be drawn',
  (values) => {
    for (const svg of figures(values, 'label')) expect(svg).not.toMatch(/NaN|Infinity|undefined/);
  },
);
