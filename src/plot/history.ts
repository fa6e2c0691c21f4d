import { frame, HEIGHT, legend, xPixel, yPixel } from './frame.js';
import { scaleFor } from './scale.js';
import { element, pixels, seriesColor, tooltip } from './svg.js';

export interface Curve {
  label: string;
  iterations: number[];
  residuals: number[];
}

type Point = [x: number, y: number];

/** When one curve is this many times as long as another, a linear axis would hide the short one. */
const WIDE_SPREAD = 30;
/** A curve of up to this many points has each of them marked. */
const FEW_POINTS = 16;

/** The points that shape the line: in each column of pixels the first, the highest, the lowest and the last. */
function thinned(points: Point[]): Point[] {
  const kept: Point[] = [];
  for (let start = 0, end = 0; start < points.length; start = end) {
    let [top, bottom] = [start, start];
    for (; end < points.length && Math.floor(points[end][0]) === Math.floor(points[start][0]); end++) {
      if (points[end][1] < points[top][1]) top = end;
      if (points[end][1] > points[bottom][1]) bottom = end;
    }
    for (const k of new Set([start, Math.min(top, bottom), Math.max(top, bottom), end - 1])) kept.push(points[k]);
  }
  return kept;
}

function line(points: Point[], color: string, label: string): string {
  const path = thinned(points).map(([x, y]) => `${pixels(x)},${pixels(y)}`);
  const marked = points.length <= FEW_POINTS ? points : points.slice(-1);
  const width = path.length > 400 ? 1 : 1.8;
  return element('g', { fill: color }, [
    tooltip(label),
    element('polyline', {
      points: path.join(' '),
      fill: 'none',
      stroke: color,
      'stroke-width': width,
      'stroke-linejoin': 'round',
    }),
    ...marked.map(([cx, cy]) => element('circle', { cx, cy, r: 3 })),
  ]);
}

/** Residuals against iterations. A residual of 0 lies on the lower edge, and one that is not finite is left out. */
export function historySvg(curves: Curve[], title: string): string {
  const lengths = curves.map(({ iterations }) => iterations.at(-1) ?? 0).filter((length) => length > 0);
  const longest = Math.max(5, ...lengths);
  const wide = longest > WIDE_SPREAD * Math.max(2, Math.min(...lengths));
  const x = scaleFor(wide ? 'count' : 'linear', [0, longest], wide);
  const shown = curves.flatMap(({ residuals }) => residuals.map((residual) => residual || Number.EPSILON));
  const y = scaleFor('log', [1, ...shown]);
  const lines = curves.map(({ label, iterations, residuals }, index) => {
    const points = residuals.flatMap((residual, k): Point[] =>
      Number.isFinite(residual) ? [[xPixel(x, iterations[k]), Math.min(HEIGHT, yPixel(y, residual))]] : [],
    );
    return line(points, seriesColor(index), label);
  });
  const sample = (index: number) =>
    element('path', { d: 'M-10 0h20', stroke: seriesColor(index), 'stroke-width': 2.5 });
  const key = legend(curves.map(({ label }, index) => ({ label, sample: sample(index) })));
  return frame(title, { label: 'Iterations', scale: x }, { label: 'Relative residual', scale: y }, lines, key);
}
