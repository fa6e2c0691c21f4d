import { frame, HEIGHT, legend, WIDTH, xPixel, yPixel } from './frame.js';
import { scaleFor } from './scale.js';
import { element, seriesColor, TINT, TINT_SAMPLE, tooltip } from './svg.js';

export interface Series {
  label: string;
  /** A point's `note` is its tooltip. */
  points: { x: number; y: number; note?: string }[];
}

export interface Scatter {
  title: string;
  x: { label: string };
  y: { label: string };
  series: Series[];
  /** Tints the plane to the right of `x`, such as the unstable half of the complex plane. */
  shade?: { x: number; label: string };
}

/** Points in the plane. Those that are not finite are left out. */
export function scatterSvg({ title, series, shade, ...axes }: Scatter): string {
  const all = series.flatMap(({ points }) => points);
  const scaleOf = (axis: 'x' | 'y') =>
    scaleFor(
      'linear',
      all.map((point) => point[axis]),
    );
  const [x, y] = [scaleOf('x'), scaleOf('y')];
  const r = all.length > 400 ? 2.2 : 4;
  const styles = series.map((_, index) => ({ fill: seriesColor(index), 'fill-opacity': 0.8 }));
  const marks = series.map(({ points }, index) => {
    const dots = points
      .filter((point) => Number.isFinite(point.x) && Number.isFinite(point.y))
      .map((point) =>
        element(
          'circle',
          { cx: xPixel(x, point.x), cy: yPixel(y, point.y), r },
          point.note ? [tooltip(point.note)] : [],
        ),
      );
    return element('g', styles[index], dots);
  });
  const entries = series.map(({ label }, index) => ({ label, sample: element('circle', { r: 4, ...styles[index] }) }));
  if (shade && shade.x < x.max) {
    const edge = Math.max(0, xPixel(x, shade.x));
    marks.unshift(element('rect', { x: edge, width: WIDTH - edge, height: HEIGHT, ...TINT }));
    entries.push({ label: shade.label, sample: TINT_SAMPLE });
  }
  return frame(title, { label: axes.x.label, scale: x }, { label: axes.y.label, scale: y }, marks, legend(entries));
}
