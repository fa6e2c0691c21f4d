import { numberLabel } from './scale.js';
import { scatterSvg } from './scatter.js';

export interface Speed {
  omega: number;
  parameters?: Record<string, number>;
  covered: boolean;
  eigenvalues: { re: number; im: number; frequency: number; unstable: boolean; mode: number }[];
}

/** The names and values of the speed and the parameters. */
export const coordinatesOf = ({ omega, parameters = {} }: Pick<Speed, 'omega' | 'parameters'>): [string, number][] => [
  ['Ω', omega],
  ...Object.entries(parameters),
];

/** Such as "Ω = 5, mu = 0.1 to 0.3", for the points from one to another. */
function spanOf(first: Speed, last = first): string {
  const ends = coordinatesOf(last);
  const span = (...values: number[]) => [...new Set(values.map((value) => numberLabel(value, 4)))].join(' to ');
  return coordinatesOf(first)
    .map(([name, value], k) => `${name} = ${span(value, ends[k][1])}`)
    .join(', ');
}

/** More speeds than this share colours with their neighbours. */
const MAX_SERIES = 8;

function seriesOf(speeds: Speed[]) {
  return {
    label: `${spanOf(speeds[0], speeds.at(-1))}${speeds.every(({ covered }) => covered) ? '' : ' (incomplete)'}`,
    points: speeds.flatMap((speed) =>
      speed.eigenvalues.map(({ re, im, frequency }) => ({
        x: re,
        y: im,
        note: `${spanOf(speed)}: ${numberLabel(frequency, 6)} Hz, growth rate ${numberLabel(re, 4)}`,
      })),
    ),
  };
}

/** The eigenvalues of a sweep in the complex plane, a colour for each speed, with the unstable half tinted. */
export function spectrumSvg(speeds: Speed[], title: string): string {
  const size = Math.max(1, Math.ceil(speeds.length / MAX_SERIES));
  const groups = Array.from({ length: Math.ceil(speeds.length / size) }, (_, k) =>
    speeds.slice(k * size, (k + 1) * size),
  );
  return scatterSvg({
    title,
    x: { label: 'Re λ, the growth rate' },
    y: { label: 'Im λ, the angular frequency' },
    series: groups.map(seriesOf),
    shade: { x: 0, label: 'unstable' },
  });
}
